import { join } from "node:path";
import { algorithmName } from "../../../shared/checksum";
import type { FinishingStep, Verification } from "../../../shared/model";
import { SluiceError } from "../../../shared/problems";
import { type Checksum, checksumSchema } from "../../../shared/request";
import { validate } from "../../../shared/validate";
import { inParallel } from "../concurrency";
import { diskError } from "../disk/errors";
import { canHash, hashRange } from "../disk/hash";
import { type Watch, withFile } from "../disk/io";
import { type Ownership, ownership } from "../disk/stamp";
import { describe } from "../kinds";
import { addHistory } from "../store/record";
import { ignore } from "../system-error";
import type { Queue } from "./context";
import { type Entry, isWalk } from "./entry";

const FAT_TICK_MS = 2000;

export const finalPath = ({ record }: Entry): string => join(record.dir, record.name);

/** Long work on a download's file, shown in its row without changing its state. */
export async function withProgress<Result>(
  queue: Queue,
  entry: Entry,
  step: FinishingStep,
  work: (watch: Watch) => Promise<Result>,
): Promise<Result> {
  const onProgress = (fraction: number): void => {
    entry.fileWork = { step, fraction };
    queue.registry.touch(entry);
  };
  try {
    return await work({ onProgress, signal: queue.closing });
  } catch (error) {
    if (entry.record.state.kind === "done") await requireFile(queue, entry);
    throw diskError(error, entry.record.dir);
  } finally {
    entry.fileWork = undefined;
    queue.registry.touch(entry, true);
  }
}

export const doneAt = ({ record }: Entry): number =>
  record.state.kind === "done" ? record.state.at : 0;

/** Format 1 kept no stamp, so its files are known by their size, and by a date within the download's life. */
async function ownershipWithoutStamp({ services }: Queue, entry: Entry): Promise<Ownership> {
  const { finalSize, createdAt } = entry.record;
  const facts = await services.disk.lstat(finalPath(entry)).catch(ignore);
  if (!facts?.isFile || facts.size !== finalSize) return "gone";
  const modified = Number(BigInt(facts.modifiedNs) / 1_000_000n);
  return modified < createdAt - FAT_TICK_MS
    ? "gone"
    : modified <= doneAt(entry)
      ? "ours"
      : "edited";
}

/** Whether another download has the better claim to the path. */
export const isSuperseded = ({ registry }: Queue, entry: Entry): boolean =>
  registry.tally.mayHaveSaved(entry.record).some((other) => {
    if (!registry.has(other)) return false;
    const { name, dir, stamp } = other.record;
    if (name !== entry.record.name || dir !== entry.record.dir || other === entry) return false;
    return doneAt(other) > doneAt(entry) || (stamp !== null && !entry.record.stamp);
  });

/** Looks whether a finished download's file is the one that it saved, and shows it in the row. */
export async function checkFile(queue: Queue, entry: Entry): Promise<Ownership> {
  const { stamp } = entry.record;
  let found = await (stamp
    ? ownership(queue.services.disk, finalPath(entry), stamp)
    : ownershipWithoutStamp(queue, entry));
  if (found === "edited" && isSuperseded(queue, entry)) found = "gone";
  const isMissing = found === "gone" && entry.record.state.kind === "done" && !isWalk(entry);
  if (isMissing === (entry.isMissing ?? false)) return found;
  entry.isMissing = isMissing;
  queue.registry.touch(entry, true);
  return found;
}

export async function checkFiles(queue: Queue, entries: readonly Entry[]): Promise<void> {
  const finished = entries.filter(({ record }) => record.state.kind === "done");
  await inParallel(finished, 2, async (entry) => void (await checkFile(queue, entry)));
}

export async function requireFile(queue: Queue, entry: Entry): Promise<Ownership> {
  const found = await checkFile(queue, entry);
  if (found !== "gone") return found;
  throw new SluiceError(
    "not-available",
    `${finalPath(entry)} has been moved, replaced or deleted.`,
  );
}

export async function verifyAgain(
  queue: Queue,
  entry: Entry,
  given?: Checksum,
): Promise<Verification> {
  const { record } = entry;
  if (record.state.kind !== "done")
    throw new SluiceError("not-available", "Only a finished file can be verified.");
  await requireFile(queue, entry);
  const digest = describe(record.detail).digest;
  const expected = given ? validate(checksumSchema, given) : (record.checksum ?? digest);
  const algorithm = expected?.algorithm ?? "sha256";
  if (!canHash(algorithm))
    throw new SluiceError("not-available", `This runtime has no ${algorithmName(algorithm)}.`);
  const hex = await entry.inTurn(() =>
    withProgress(queue, entry, "verifying", (watch) =>
      withFile(queue.services.disk, finalPath(entry), "r", async (file) =>
        hashRange(file, [0, (await file.stat()).size], algorithm, watch),
      ),
    ),
  );
  const matches = expected ? hex === expected.hex : null;
  if (expected && queue.registry.has(entry)) {
    Object.assign(record, {
      checksum: expected,
      verified: matches,
      unverified: !matches || undefined,
    });
    addHistory(
      record,
      matches
        ? "Verified again: the checksum matches."
        : "Verified again: the checksum does not match.",
    );
    queue.registry.save(entry);
    await queue.store.durable();
  }
  return { actual: { algorithm, hex }, matches };
}
