import { basename, dirname, join } from "node:path";
import { numberedName } from "../../../shared/file-name";
import { errorCode, ignore } from "../system-error";
import type { Disk, FileFacts } from "./disk";
import { ifMissing } from "./errors";
import { type Watch, readBlocks, syncFolder, withFile, writeStream } from "./io";

/** `name`, or a numbered form of it that is not reserved and that nothing in `dir` has at this moment. */
export async function freeName(
  disk: Disk,
  dir: string,
  name: string,
  reserved: ReadonlySet<string> = new Set(),
): Promise<string> {
  const candidate = (number: number): string => (number === 0 ? name : numberedName(name, number));
  const isTaken = async (number: number): Promise<boolean> =>
    reserved.has(candidate(number)) ||
    (await disk.lstat(join(dir, candidate(number))).catch(ifMissing)) !== undefined;
  // Galloping keeps a thousand files of one name from costing half a million look-ups.
  let taken = -1;
  let free = 0;
  while (await isTaken(free)) [taken, free] = [free, Math.max(1, free * 2)];
  while (free - taken > 1) {
    const middle = (taken + free) >> 1;
    if (await isTaken(middle)) taken = middle;
    else free = middle;
  }
  return candidate(free);
}

export const isSameInode = (a: FileFacts, b: FileFacts): boolean =>
  a.inode !== "0" && a.inode === b.inode && a.device === b.device;

export async function isSameFolder(disk: Disk, one: string, other: string): Promise<boolean> {
  const [a, b] = await Promise.all([disk.stat(one), disk.stat(other)]);
  return isSameInode(a, b) || (await disk.realpath(one)) === (await disk.realpath(other));
}

const folded = (name: string): string => name.normalize().toUpperCase();

/** Whether two paths that both exist are spellings of one entry, as `a` and `A` are on NTFS. */
async function isSameEntry(disk: Disk, one: string, other: string): Promise<boolean> {
  const name = folded(basename(one));
  if (name !== folded(basename(other))) return false;
  if (!(await isSameFolder(disk, dirname(one), dirname(other)))) return false;
  return (await disk.readdir(dirname(one))).filter((entry) => folded(entry) === name).length === 1;
}

/** Renames within a volume, unless another file has the name; returns whether it did. */
export async function renameIfFree(disk: Disk, from: string, to: string): Promise<boolean> {
  const refusal = await disk.link(from, to).then(ignore, (error: unknown) => error);
  const code = errorCode(refusal);
  if (code === "ENOENT" || code === "EXDEV") throw refusal;
  if (!refusal) await disk.unlink(from);
  else if (code === "EEXIST" || !(await renameOverPlaceholder(disk, from, to))) {
    if (!(await isSameEntry(disk, from, to))) return false;
    await disk.rename(from, to);
  }
  return true;
}

/** For volumes without hard links, such as FAT: creating a file is their one atomic claim. */
async function renameOverPlaceholder(disk: Disk, from: string, to: string): Promise<boolean> {
  try {
    await (await disk.open(to, "wx")).close();
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    throw error;
  }
  await disk.rename(from, to).catch(async (error: unknown) => {
    // A rename on a network drive can fail after it has taken place.
    if ((await disk.lstat(to).catch(ignore))?.size === 0) await disk.unlink(to).catch(ignore);
    throw error;
  });
  return true;
}

/**
 * Copies a file to `draft`, a name that holds a download's id, and lets `place` rename that. The
 * original goes last, and only if it is still what was copied: two mounts can show one folder.
 */
export async function moveAcrossVolumes(
  disk: Disk,
  from: string,
  draft: string,
  watch: Watch,
  place: () => Promise<void>,
): Promise<void> {
  const copied = await disk.lstat(from);
  try {
    await withFile(disk, from, "r", (file) =>
      writeStream(disk, draft, readBlocks(file, [0, copied.size], watch)),
    );
    await place();
  } finally {
    await disk.unlink(draft).catch(ignore);
  }
  await syncFolder(disk, dirname(draft));
  const now = await disk.lstat(from).catch(ifMissing);
  const fields = ["inode", "size", "modifiedNs"] as const;
  if (fields.every((field) => now?.[field] === copied[field])) await disk.unlink(from);
}

/** For a name that holds a download's id: whatever has it already is an earlier copy. */
export async function moveOwnFile(
  disk: Disk,
  from: string,
  to: string,
  watch: Watch,
): Promise<void> {
  try {
    await disk.rename(from, to);
  } catch (error) {
    if (errorCode(error) !== "EXDEV") throw error;
    const draft = `${to.replace(/\.unpacked$/, "")}.moving`;
    await moveAcrossVolumes(disk, from, draft, watch, () => disk.rename(draft, to));
  }
}
