import { originOf } from "../../../shared/schemes";
import { ignore } from "../system-error";
import type { Disk } from "./disk";
import { withFile, writeAll } from "./io";

/** How a system notes that a file came from the internet: in a stream of the file, or by a command. */
export function markFor(
  platform: NodeJS.Platform,
  link: string,
): { stream: string; text: string } | { command: string; args: string[] } | undefined {
  if (platform === "win32")
    return {
      stream: "Zone.Identifier",
      text: `[ZoneTransfer]\r\nZoneId=3\r\nHostUrl=${originOf(link)}/\r\n`,
    };
  if (platform !== "darwin") return undefined;
  const quarantine = `0081;${Math.floor(Date.now() / 1000).toString(16)};Sluice;`;
  return { command: "/usr/bin/xattr", args: ["-w", "com.apple.quarantine", quarantine] };
}

/** Not every volume can hold the mark. */
export async function markAsDownloaded(
  disk: Disk,
  path: string,
  link: string,
  platform: NodeJS.Platform = process.platform,
): Promise<void> {
  const mark = markFor(platform, link);
  if (mark && "stream" in mark) {
    await withFile(disk, `${path}:${mark.stream}`, "w", (file) =>
      writeAll(file, [Buffer.from(mark.text)], 0),
    ).catch(ignore);
  } else if (mark) {
    const { execFile } = await import("node:child_process");
    await new Promise((resolve) => execFile(mark.command, [...mark.args, path], resolve));
  }
}
