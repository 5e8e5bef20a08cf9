import { ignore } from "../system-error";
import type { Disk } from "./disk";
import { withFile, writeAll } from "./io";

/** Tells Windows and macOS that a file came from the internet. Not every volume can hold the mark. */
export async function markAsDownloaded(
  disk: Disk,
  path: string,
  origin: string,
  platform: NodeJS.Platform = process.platform,
): Promise<void> {
  if (platform === "win32") {
    const zone = Buffer.from(`[ZoneTransfer]\r\nZoneId=3\r\nHostUrl=${origin}/\r\n`);
    const stream = `${path}:Zone.Identifier`;
    await withFile(disk, stream, "w", (file) => writeAll(file, [zone], 0)).catch(ignore);
  } else if (platform === "darwin") {
    const { execFile } = await import("node:child_process");
    const quarantine = `0081;${Math.floor(Date.now() / 1000).toString(16)};Sluice;`;
    await new Promise((resolve) => {
      execFile("/usr/bin/xattr", ["-w", "com.apple.quarantine", quarantine, path], resolve);
    });
  }
}
