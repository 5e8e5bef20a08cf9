import { SluiceError } from "../../../../shared/problems";
import { type ByteRange, totalLength } from "../../../../shared/ranges";
import { MiB } from "../../../../shared/units";
import { SECOND } from "../../../../shared/units";
import type { PartFile } from "../../parts/part-file";
import { refuteProgress } from "../../store/record";
import { ignore } from "../../system-error";
import { PATIENCE_MS } from "./identity/pinned-file";
import type { FileDownload } from "./download";
import { MIRRORS_IN_USE } from "./identity/mirrors";
import { noteChange } from "./identity/versions";
import { fetchRanges } from "./reader";
import type { Source } from "./source";

/** More than this is fetched by the usual connections, which wait for the disk. */
const MOST_BY_READER = 32 * MiB;
const REFUTED = "Its bytes do not match the checksum.";

async function forgetBytesOf(
  download: FileDownload,
  sources: readonly Source[],
  reason: string,
): Promise<void> {
  for (const source of sources) {
    download.drop(source, reason);
    await download.workspace.forget(source.delivered.toArray());
    source.delivered.delete(0, Infinity);
  }
}

/** Whether a file on a file server, where asking costs no link, was written to while its one stream ran. */
async function wasTouched({ lead, detail, job, isSingleStream }: FileDownload): Promise<boolean> {
  if (!lead?.remote.list || isSingleStream) return false;
  const now = await lead.remote.stat({ signal: job.signal, patienceMs: PATIENCE_MS }).catch(ignore);
  job.signal.throwIfAborted();
  const copied = Date.parse(detail.identity?.date.values[0] ?? "");
  return (
    now !== undefined && "modified" in now && Math.abs((now.modified ?? copied) - copied) >= SECOND
  );
}

/** Samples a whole file that nothing else vouches for. False when bytes must be fetched again. */
export async function passesAudit(download: FileDownload, part: PartFile): Promise<boolean> {
  const { job, audit, detail, sources } = download;
  const lead = download.lead ?? sources[0];
  await part.flush();
  const hasEchoes = await audit.hasEchoes(part);
  // A stream without ranges has been compared with every stored byte.
  const isDue =
    job.record.resumable &&
    !download.hasHash &&
    (audit.hasSeams ? detail.doubted : await wasTouched(download));
  if (!lead || !(hasEchoes || isDue)) return true;
  const finding =
    detail.overruled && isDue
      ? ({ kind: "differs", ranges: [] } as const)
      : await audit.sampleAll(lead, part, sources.length === 1);
  if (finding.kind === "unknown")
    job.note("The link gave no samples to compare the finished file with.");
  if (finding.kind !== "differs") return true;
  const liars = sources.filter(
    (source) => source !== lead && source.hasDeliveredAnyOf(finding.ranges),
  );
  // Ranges would fail in the same way again.
  if (hasEchoes && liars.length === 0) lead.distrustRanges();
  if (liars.length === 0) noteChange(download, lead);
  await forgetBytesOf(download, liars, "Its bytes are not the same as the others'.");
  return false;
}

/** Drops a source that a hash has shown up, and gives all others their turn. False when there are none. */
function refute(download: FileDownload, culprit: Source): boolean {
  const { dropped } = download.job.stats;
  const others = download.sources.filter(
    (source) => source !== culprit && dropped.get(source.url) !== REFUTED,
  );
  if (others.length === 0 || download.sources.length - others.length > MIRRORS_IN_USE) return false;
  // They may have been dropped for no more than disagreeing with the culprit.
  for (const { url } of others) dropped.delete(url);
  download.drop(culprit, REFUTED);
  return true;
}

/** Fetches damaged pieces again, from other sources than those that sent them. */
export async function refetch(
  download: FileDownload,
  ranges: readonly ByteRange[],
  isFirstRound: boolean,
): Promise<void> {
  const { job, sources, maxConnections: width } = download;
  const isLittle = totalLength(ranges) <= MOST_BY_READER;
  for (const source of sources.toReversed().filter((one) => one.hasDeliveredAnyOf(ranges))) {
    // A little damage may have happened on the way, so the only source in use gets a second chance.
    const isAlone = sources.every((other) => other === source || !other.isTrusted);
    if (!(isAlone && isFirstRound && isLittle) && !refute(download, source) && sources.length > 1) {
      // Each may be damaged in other pieces, so they take turns again.
      job.stats.dropped.clear();
      download.drop(source, REFUTED);
    }
    for (const [start, end] of ranges) source.delivered.delete(start, end);
  }
  await download.workspace.forget(ranges);
  const { part } = download;
  const source = sources.find(({ isTrusted }) => isTrusted);
  if (!part || !source || !isLittle) return;
  await fetchRanges(
    source,
    ranges,
    { signal: job.signal, width, attempts: 1 },
    (position, bytes) => {
      part.put(position, bytes, source.delivered);
    },
  ).catch((error: unknown) => {
    // What is still missing goes the usual way, which knows what to do about each failure.
    if (!(error instanceof SluiceError)) throw error;
  });
}

/** After a wrong checksum: gives up on the bytes that are likeliest to blame. False when nothing is left to try. */
export async function tryAnotherWay(download: FileDownload, part: PartFile): Promise<boolean> {
  const { job, sources, detail, audit } = download;
  const { lead } = download;
  if (!lead) {
    refuteProgress(job.record, "The checksum did not match, so the new link is tried.");
    return true;
  }
  const mirrors = sources.filter(
    (source) => source !== lead && source.delivered.size > 0 && !download.isDropped(source),
  );
  if (mirrors.length > 0) {
    await forgetBytesOf(
      download,
      mirrors,
      "The checksum did not match with its bytes in the file.",
    );
    return true;
  }
  // The file may have changed since earlier runs, or the checksum may have been meant for its next version.
  const isOld = !detail.overruled && lead.delivered.size < part.written.size;
  const differs = isOld && (await audit.sampleAll(lead, part, false)).kind === "differs";
  if ((differs || detail.overruled) && !download.isSingleStream) noteChange(download, lead);
  else if (refute(download, lead))
    refuteProgress(job.record, "The checksum did not match, so another source is tried.");
  return job.record.refuted !== null;
}
