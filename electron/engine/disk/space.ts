import { dirname } from "node:path";
import { formatBytes } from "../../../shared/format";
import { SluiceError } from "../../../shared/problems";
import { GiB } from "../../../shared/units";
import { errorCode } from "../system-error";
import type { Disk } from "./disk";

/** On the volume that a folder is on, or would be created on. Null when that does not tell. */
export async function freeSpace(disk: Disk, dir: string): Promise<number | null> {
  try {
    const { blocks, bavail, bsize } = await disk.statfs(dir);
    return blocks === 0 ? null : bavail * bsize;
  } catch (error) {
    return errorCode(error) === "ENOENT" && dirname(dir) !== dir
      ? freeSpace(disk, dirname(dir))
      : null;
  }
}

/** Throws unless `bytes` more fit. A volume that does not tell gets the benefit of the doubt. */
export async function requireSpace(disk: Disk, dir: string, bytes: number): Promise<void> {
  const free = await freeSpace(disk, dir);
  if (free === null || free >= bytes) return;
  throw new SluiceError(
    "disk-full",
    `The disk is too full: ${formatBytes(bytes)} more are needed in ${dir}, and ${formatBytes(free)} are free.`,
  );
}

const FAT_LIMIT = 4 * GiB;
const LINUX_FAT = 0x4d44;

/**
 * Whether a volume without holes sizes a file at once, or refuses at once. Most write zeros all the
 * way. Windows does so only on FAT32, which turns a file of this size down.
 */
export const sizesWithoutWriting = (
  platform: NodeJS.Platform,
  type: number | undefined,
  size: number,
): boolean =>
  size >= FAT_LIMIT && (platform === "win32" || (platform === "linux" && type === LINUX_FAT));
