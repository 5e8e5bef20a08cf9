import { join } from "node:path";
import { belongsToFolder } from "../../../../shared/folder-group";
import type { Checksum } from "../../../../shared/request";
import { READ_AHEAD } from "../../protocols/byte-stream";
import { namesakesOnDisk, settleFor } from "../../parts/existing";
import { canHash, hashRange } from "../../disk/hash";
import { withFile } from "../../disk/io";
import { ignore } from "../../system-error";
import type { Job } from "../job";
import type { FileDownload } from "./download";
import { compareLocal } from "./identity/local-copy";
import type { Opening } from "./opener";

/** FAT keeps dates to this. */
export const TICK_MS = 2000;

export async function hasHash(
  { disk, signal }: Job,
  path: string,
  size: number,
  { algorithm, hex }: Checksum,
): Promise<boolean> {
  const found = await withFile(disk, path, "r", (file) =>
    hashRange(file, [0, size], algorithm, { signal, onProgress: ignore }),
  ).catch(ignore);
  return found === hex;
}

/**
 * Ends a download whose file is in its folder already, before its bytes are fetched. What is small,
 * packed or of no known size is fetched, and compared in full before it gets its name.
 */
export async function skipsExisting(download: FileDownload, opening: Opening): Promise<boolean> {
  const { job } = download;
  const { record } = job;
  const { size, encoding, modified, digest } = opening.body.facts;
  if (size === null || size < READ_AHEAD || encoding) return false;
  const hash = [record.checksum, digest].find((known) => known && canHash(known.algorithm));
  if (!hash && download.hasHash) return false;
  // A folder's file that has the server's very date has been judged by that, and found in doubt.
  const margin = belongsToFolder(record) ? TICK_MS : -TICK_MS;
  for await (const { name, facts } of namesakesOnDisk(job, size)) {
    const path = join(record.dir, name);
    // Samples cannot show a small change, so the date has to rule one out.
    const mayBeOld =
      modified === null || Number(BigInt(facts.modifiedNs) / 1_000_000n) < modified + margin;
    if (hash) {
      if (!(await hasHash(job, path, size, hash))) continue;
      record.verified = true;
    } else if (mayBeOld || (await compareLocal(download, opening, path, [[0, size]])) !== "agrees")
      continue;
    await settleFor(job, name);
    return true;
  }
  return false;
}
