import { algorithmName } from "../../../../shared/checksum";
import { SluiceError } from "../../../../shared/problems";
import type { ByteRange } from "../../../../shared/ranges";
import type { Checksum, HashAlgorithm, Pieces } from "../../../../shared/request";
import { canHash, damagedPieces, hashRange } from "../../disk/hash";
import { type Watch, readBlocks, withFile, writeStream } from "../../disk/io";
import { unpackedPath } from "../../parts/folder";
import type { PartFile } from "../../parts/part-file";
import type { WholeFile } from "../../parts/publish";
import { ignore } from "../../system-error";
import type { Job } from "../job";

const watching = (job: Job, step: "verifying" | "unpacking"): Watch => ({
  signal: job.signal,
  onProgress: (fraction) => job.onStep(step, fraction),
});

/** Writes what `convert` makes of the part file's bytes into a file beside it. */
export async function unpack(
  job: Job,
  part: PartFile,
  convert: (blocks: AsyncIterable<Buffer>) => AsyncIterable<Buffer>,
): Promise<WholeFile> {
  const path = unpackedPath(part.path);
  const blocks = convert(readBlocks(part.file, [0, part.written.size], watching(job, "unpacking")));
  try {
    await job.disk.unlink(path).catch(ignore);
    return { path, size: await writeStream(job.disk, path, blocks) };
  } catch (error) {
    await job.disk.unlink(path).catch(ignore);
    throw error;
  }
}

/** A hash that is known is always checked, or the user is told that it was not. */
export function isCheckable(job: Job, { algorithm }: { algorithm: HashAlgorithm }): boolean {
  if (!canHash(algorithm))
    job.announce(`The ${algorithmName(algorithm)} checksum cannot be checked on this runtime.`);
  return canHash(algorithm);
}

export const findDamage = (
  job: Job,
  { path, size }: WholeFile,
  pieces: Pieces,
): Promise<ByteRange[]> =>
  withFile(job.disk, path, "r", (file) =>
    damagedPieces(file, size, pieces, watching(job, "verifying")),
  );

/**
 * Returns the form of the file to keep, or the mismatch. The user's checksum has the last word;
 * without one, the server's digest may be of either form.
 */
export async function checkForms(
  job: Job,
  forms: readonly [WholeFile, ...WholeFile[]],
  digest: Checksum | null,
): Promise<WholeFile | SluiceError> {
  const { checksum } = job.record;
  const expected = [checksum, digest].find((hash) => hash && isCheckable(job, hash));
  if (!expected || job.record.unverified) return forms[0];
  const name = algorithmName(expected.algorithm);
  const what = expected === checksum ? `The ${name} checksum` : `The server's ${name} digest`;
  const found: string[] = [];
  for (const form of forms) {
    found.push(
      await withFile(job.disk, form.path, "r", (file) =>
        hashRange(file, [0, form.size], expected.algorithm, watching(job, "verifying")),
      ),
    );
    if (found.at(-1) !== expected.hex) continue;
    job.record.verified = true;
    job.note(`${what} matches.`);
    return expected === checksum ? form : forms[0];
  }
  job.note(`The file's ${name} is ${found[0]}.`);
  return new SluiceError(
    "checksum-mismatch",
    `${what} does not match: expected ${expected.hex.slice(0, 12)}…, got ${found[0]?.slice(0, 12)}….`,
  );
}
