import type { TreeBatch } from "../../shared/folder";
import { formatBytes, formatClock } from "../../shared/format";
import type { ArchiveEntry } from "../../shared/model";
import type { VideoOffer } from "../../shared/video";
import type { FolderFlags } from "./flags";
import { EXIT, plain, print, warn } from "./terminal";

const SIZE_WIDTH = 12;

export function printArchive(entries: readonly ArchiveEntry[], isJson: boolean): void {
  const width = entries.reduce((widest, { size }) => Math.max(widest, String(size).length), 0);
  for (const { problem, ...entry } of entries) {
    const remark = problem ? `  (${problem.message})` : "";
    const line = plain(`${String(entry.size).padStart(width)}  ${entry.path}${remark}`);
    print(isJson ? JSON.stringify({ ...entry, error: problem }) : line);
  }
}

export function printVideo({ name, seconds, isLive, options }: VideoOffer, isJson: boolean): void {
  if (isJson)
    return options.forEach((option) => print(JSON.stringify({ ...option, seconds, isLive })));
  const rows = options.map(
    ({ kind, height, frameRate, language, label, bandwidth, size, codecs, drm, isChosen }) => [
      kind,
      kind === "video"
        ? height
          ? `${height}p${(frameRate ?? 0) > 30 ? Math.round(frameRate ?? 0) : ""}`
          : ""
        : (language ?? ""),
      bandwidth ? `${Math.round(bandwidth / 1000)} kbit/s` : "",
      size ? `about ${formatBytes(size)}` : "",
      [label, codecs, drm && `(locked by ${drm})`, isChosen && "(default)"]
        .filter(Boolean)
        .join("  "),
    ],
  );
  const widthOf = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  print(
    plain([name, isLive ? "live" : seconds && formatClock(seconds)].filter(Boolean).join("  ")),
  );
  for (const row of rows)
    print(
      plain(
        row
          .map((cell, column) => cell.padEnd(widthOf(column)))
          .join("  ")
          .trimEnd(),
      ),
    );
}

/** Prints files as they are found, and the folders that `depth` leaves closed. */
export async function printFolder(
  batches: AsyncIterable<TreeBatch>,
  { json, depth }: FolderFlags,
): Promise<number> {
  let last: TreeBatch | undefined;
  for await (last of batches) {
    for (const entry of last.entries) {
      const { path, size, isFolder } = entry;
      if (isFolder && path.split("/").length !== depth) continue;
      print(
        json
          ? JSON.stringify(entry)
          : plain(`${String(size ?? "-").padStart(SIZE_WIDTH)}  ${path}${isFolder ? "/" : ""}`),
      );
    }
  }
  last?.remarks.forEach(warn);
  return last?.unlisted ? EXIT.failed : EXIT.ok;
}
