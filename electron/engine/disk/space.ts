import { formatBytes } from "../../../shared/format";
import { SluiceError } from "../../../shared/problems";
import { ignore } from "../system-error";
import type { Disk } from "./disk";

/** Throws unless `bytes` more fit. A volume that does not tell gets the benefit of the doubt. */
export async function requireSpace(disk: Disk, dir: string, bytes: number): Promise<void> {
  const volume = await disk.statfs(dir).catch(ignore);
  if (!volume || volume.blocks === 0) return;
  const free = volume.bavail * volume.bsize;
  if (free >= bytes) return;
  throw new SluiceError(
    "disk-full",
    `The disk is too full: ${formatBytes(bytes)} more are needed in ${dir}, and ${formatBytes(free)} are free.`,
  );
}
