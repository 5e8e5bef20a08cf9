import { basename, dirname, join } from "node:path";
import { nameFromUrl } from "../../../../../shared/file-name";
import { formatBytes } from "../../../../../shared/format";
import { SluiceError } from "../../../../../shared/problems";
import { totalLength } from "../../../../../shared/ranges";
import type { Checksum } from "../../../../../shared/request";
import { canHash } from "../../../disk/hash";
import { syncFolder } from "../../../disk/io";
import { partPathIn } from "../../../parts/folder";
import type { Facts } from "../../../protocols/protocol";
import type { DownloadRecord } from "../../../store/record";
import { ignore } from "../../../system-error";
import type { FileDownload } from "../download";
import type { Opening } from "../opener";
import { judge, siteVerdict } from "./evidence";
import { compareLocal } from "./local-copy";

const MOST_CANDIDATES = 4;

/** What can be said before any bytes are compared. */
type Likeness = "sure" | "possible" | "other";

/** Volumes of one archive share a size and a date, and with those often a tag. */
function haveOneName(stalled: DownloadRecord, fresh: DownloadRecord, { url }: Facts): boolean {
  if (stalled.nameFrom !== "user" && fresh.nameFrom !== "user") return stalled.name === fresh.name;
  const { server, link = "" } = stalled.detail.identity ?? {};
  return stalled.name === fresh.name || nameFromUrl(server || link) === nameFromUrl(url.href);
}

const usable = (...hashes: (Checksum | null)[]): Checksum[] =>
  hashes.flatMap((hash) => (hash && canHash(hash.algorithm) ? [hash] : []));

function likenessOf(stalled: DownloadRecord, fresh: DownloadRecord, facts: Facts): Likeness {
  const { identity } = stalled.detail;
  if (!identity || identity.encoding !== facts.encoding) return "other";
  const [old, now] = [
    usable(stalled.checksum, identity.digest),
    usable(fresh.checksum, facts.digest),
  ];
  const pairs = old.flatMap((one) =>
    now.filter(({ algorithm }) => algorithm === one.algorithm).map(({ hex }) => hex === one.hex),
  );
  if (pairs.includes(false)) return "other";
  // Whoever names two downloads differently may well want both.
  const areTwo =
    stalled.nameFrom === "user" && fresh.nameFrom === "user" && stalled.name !== fresh.name;
  if (pairs.length > 0) return areTwo ? "possible" : "sure";
  if (judge(identity, facts, old.length + now.length > 0).verdict === "changed") return "other";
  // The old checksum says nothing of the new link, so it does not outweigh the site's own word.
  const site = siteVerdict(identity, facts, fresh.url);
  const isVouchedFor = now.length > 0 || site === "same" || (old.length > 0 && site !== "changed");
  return isVouchedFor && !areTwo && haveOneName(stalled, fresh, facts) ? "sure" : "possible";
}

/** The record is stored first: after a crash, one of the two downloads finds its part file gone, and the other has it. */
async function receive({ job, detail }: FileDownload, stalled: DownloadRecord): Promise<void> {
  const { record, disk } = job;
  const { part, chunks, checksum } = stalled;
  if (!part) return;
  const before = { ...record };
  // `get` has been told where to save, if only by its defaults.
  if (record.sortsByCategory && !record.tag)
    Object.assign(record, {
      root: stalled.root,
      dir: stalled.dir,
      sortsByCategory: stalled.sortsByCategory,
    });
  if (stalled.nameFrom === "user" && record.nameFrom !== "user" && !record.tag)
    Object.assign(record, { name: stalled.name, nameFrom: "user" });
  const path = join(dirname(part.path), basename(partPathIn(record)));
  Object.assign(record, {
    chunks,
    part: { ...part, path },
    checksum: record.checksum ?? checksum,
    resumable: true,
  });
  try {
    await job.saveDurably();
    await disk.rename(part.path, path);
  } catch (error) {
    Object.assign(record, before);
    job.save();
    throw error;
  }
  if (detail.kind === "file" && stalled.detail.kind === "file")
    detail.pieces ??= stalled.detail.pieces;
  if (detail.identity) detail.identity.digest ??= stalled.detail.identity?.digest ?? null;
  detail.doubted = true;
  // If the new link's own checksum fails, these bytes are to blame.
  detail.overruled = before.checksum !== null && checksum === null;
  await syncFolder(disk, dirname(path)).catch(ignore);
  job.announce(`Went on from the ${formatBytes(totalLength(chunks))} of an earlier download.`);
}

/** Gives a download that has just begun the bytes of a stalled one of the same file. Returns whether it did. */
export async function takeOver(download: FileDownload, opening: Opening): Promise<boolean> {
  const { job } = download;
  const { record, services } = job;
  const { facts } = opening.body;
  const choice = record.choices.takeOver;
  if (facts.size === null || choice === "never") return false;
  const candidates = (await services.stalled.withSize(facts.size))
    .map((stalled) => ({ stalled, likeness: likenessOf(stalled, record, facts) }))
    .filter(({ likeness }) => likeness !== "other")
    .sort(
      (a, b) =>
        Number(b.likeness === "sure") - Number(a.likeness === "sure") ||
        totalLength(b.stalled.chunks) - totalLength(a.stalled.chunks),
    );
  for (const { stalled, likeness } of candidates.slice(0, MOST_CANDIDATES)) {
    const { part, chunks, name } = stalled;
    const comparison =
      part && (await compareLocal(download, opening, part.path, chunks, choice === "always"));
    if (comparison === "unknown")
      job.announce(
        `This may be the file of ${name}, but the link gives no samples to compare, so it starts from zero.`,
      );
    if (comparison !== "agrees") continue;
    if (likeness === "sure" || choice === "always") {
      if (await services.stalled.handOver(stalled, (current) => receive(download, current)))
        return true;
      continue;
    }
    const finding = `This seems to be the same file as ${name}, which stopped at ${formatBytes(totalLength(chunks))}.`;
    if (choice === "ask") throw new SluiceError("already-begun", finding);
    job.announce(`${finding} That is not certain, so it starts from zero.`);
    return false;
  }
  return false;
}
