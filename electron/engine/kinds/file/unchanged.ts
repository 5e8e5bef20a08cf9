import { join } from "node:path";
import { SluiceError } from "../../../../shared/problems";
import { SECOND } from "../../../../shared/units";
import { namesakesOnDisk, settleFor } from "../../parts/existing";
import type { Session } from "../../protocols/protocol";
import type { DetailOf, Listed } from "../../store/details";
import { askInTurn, isWorthRetrying } from "../ask";
import type { Job } from "../job";
import { linkOf } from "../link";
import { PATIENCE_MS } from "./identity/pinned-file";
import { TICK_MS, hasHash } from "./skip-existing";

/** A listed file's exact size and date, without its bytes. Undefined if the server will not tell. */
export async function currentFacts(
  { services, record, signal }: Job,
  url: string,
  listed: Listed,
  session: Session | null,
): Promise<Listed | undefined> {
  if (listed.modified !== null) return listed;
  const remote = services.protocols.locate({ ...linkOf(record, url), session });
  return askInTurn(services, remote, signal, async () => {
    const answer = await remote.stat({ signal, patienceMs: PATIENCE_MS });
    return "kind" in answer && answer.reason !== "busy" ? undefined : answer;
  }).catch((error: unknown) => {
    // Some servers hang up on a HEAD.
    if (
      !(error instanceof SluiceError) ||
      (isWorthRetrying(error) && !/connection-lost|bad-reply/.test(error.code))
    )
      throw error;
    return undefined;
  });
}

/**
 * Holds a server's date against the one that a copy was made of. Dates count whole seconds, so a copy
 * that was made within the same one may have missed a change.
 */
export function compareDates(
  remote: number | null,
  copied: number | null,
  copiedAt: number,
  toleranceMs: number,
): "same" | "changed" | "unsure" {
  if (remote === null || copied === null) return "unsure";
  if (Math.abs(remote - copied) >= toleranceMs) return "changed";
  return copiedAt >= remote + SECOND ? "same" : "unsure";
}

/** Ends the download of a folder's file, before it is asked for, if an earlier run has saved this version. */
export async function isSavedAlready(job: Job, detail: DetailOf<"file">): Promise<boolean> {
  const { record } = job;
  const { listed } = detail;
  if (!listed || !record.choices.skipExisting || record.part || record.sealed) return false;
  let now: Promise<Listed | undefined> | undefined;
  for await (const { name, facts } of namesakesOnDisk(job)) {
    const { size, modified } =
      (await (now ??= currentFacts(job, record.url, listed, record.secrets.session))) ?? {};
    if (size !== facts.size) continue;
    const [saved, savedAt] = [
      Number(facts.modifiedNs) / 1e6,
      Number(facts.bornNs) / 1e6 || Infinity,
    ];
    // Only on FAT is a folder's own date a whole tick.
    const isFat =
      saved !== modified &&
      BigInt((await job.disk.stat(record.dir)).modifiedNs) % BigInt(TICK_MS * 1e6) === 0n;
    const hasDate =
      compareDates(modified ?? null, saved, savedAt, isFat ? TICK_MS : SECOND) === "same";
    // The checksums may not have caught up with a file that has changed, so the date counts beside them.
    const mayBeNewer = hasDate || saved > (modified ?? 0) - TICK_MS;
    const isSame = record.checksum
      ? mayBeNewer && (await hasHash(job, join(record.dir, name), size, record.checksum))
      : hasDate && !listed.hasNamesake;
    if (!isSame) continue;
    record.verified = record.checksum !== null;
    detail.listed = { ...listed, size, modified: modified ?? null };
    await settleFor(job, name);
    return true;
  }
  return false;
}
