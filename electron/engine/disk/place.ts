import { dirname, join } from "node:path";
import { numberedName } from "../../../shared/file-name";
import { errorCode, ignore } from "../system-error";
import type { Disk } from "./disk";
import { ifMissing } from "./errors";
import { type Watch, readBlocks, syncFolder, withFile, writeStream } from "./io";

/** `name`, or a numbered form of it that nothing in `dir` has at this moment. */
export async function freeName(disk: Disk, dir: string, name: string): Promise<string> {
  const candidate = (number: number): string => (number === 0 ? name : numberedName(name, number));
  const isTaken = async (number: number): Promise<boolean> =>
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

async function isSameFile(disk: Disk, one: string, other: string): Promise<boolean> {
  const [a, b] = await Promise.all([disk.lstat(one), disk.lstat(other)]);
  return a.ino !== 0 && a.ino === b.ino && a.dev === b.dev && a.size === b.size;
}

/** Renames within a volume, unless `to` exists; returns whether it did. Safe to repeat. */
export async function renameIfFree(disk: Disk, from: string, to: string): Promise<boolean> {
  try {
    await disk.link(from, to);
  } catch (error) {
    const code = errorCode(error);
    if (code === "ENOENT" || code === "EXDEV") throw error;
    if (code !== "EEXIST") return renameOverPlaceholder(disk, from, to);
    if (!(await isSameFile(disk, from, to))) return false;
  }
  await disk.unlink(from);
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
    await disk.unlink(to).catch(ignore);
    throw error;
  });
  return true;
}

/** Moves a file, across volumes too, unless `to` exists. At every moment a whole copy exists. */
export async function moveIfFree(
  disk: Disk,
  from: string,
  to: string,
  watch: Watch,
): Promise<boolean> {
  try {
    return await renameIfFree(disk, from, to);
  } catch (error) {
    if (errorCode(error) !== "EXDEV") throw error;
  }
  const copy = `${to}.moving`;
  try {
    await withFile(disk, from, "r", async (file) => {
      const { size } = await file.stat();
      await writeStream(disk, copy, readBlocks(file, [0, size], watch));
    });
    if (!(await renameIfFree(disk, copy, to))) return false;
  } finally {
    await disk.unlink(copy).catch(ignore);
  }
  await syncFolder(disk, dirname(to));
  await disk.unlink(from);
  return true;
}
