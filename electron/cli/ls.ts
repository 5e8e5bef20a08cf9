import { nameFromUrl } from "../../shared/file-name";
import type { TreeBatch } from "../../shared/folder";
import { formatBytes, formatClock } from "../../shared/format";
import type { ArchiveEntry } from "../../shared/model";
import { type ProblemCode, SluiceError, recoveryFor } from "../../shared/problems";
import { type VideoOffer, namesManifest } from "../../shared/video";
import type { Engine } from "../engine/api";
import { dataDir } from "../engine/paths";
import type { FolderFlags } from "./flags";
import { networkSettings, withFlags } from "./requests";
import { openCommandStore } from "./stores";
import { EXIT, plain, print, warn } from "./terminal";

const SIZE_WIDTH = 12;

function printArchive(entries: readonly ArchiveEntry[], isJson: boolean): void {
  const width = entries.reduce((widest, { size }) => Math.max(widest, String(size).length), 0);
  for (const { problem, ...entry } of entries) {
    const remark = problem ? `  (${problem.message})` : "";
    const line = plain(`${String(entry.size).padStart(width)}  ${entry.path}${remark}`);
    print(isJson ? JSON.stringify({ ...entry, error: problem }) : line);
  }
}

function printVideo({ name, seconds, isLive, options }: VideoOffer, isJson: boolean): void {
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
async function printFolder(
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

const hasCode = (error: unknown, ...codes: ProblemCode[]): boolean =>
  error instanceof SluiceError && codes.includes(error.code);

const isNoArchive = (error: unknown): error is SluiceError =>
  error instanceof SluiceError && recoveryFor(error.code).remedy === "whole-file";

/** Begins with what the link looks like, since it may work only once. */
async function list(engine: Engine, url: string, flags: FolderFlags): Promise<number> {
  const { json = false, recursive, include, exclude, depth } = flags;
  const request = withFlags({ url }, flags);
  const asFolder = (): Promise<number | undefined> =>
    printFolder(
      engine.listFolder(
        { ...request, folder: { include, exclude, depth } },
        new AbortController().signal,
      ),
      flags,
    ).catch((error: unknown) =>
      hasCode(error, "not-available") ? undefined : Promise.reject(error),
    );
  const asVideo = async (): Promise<number> => {
    printVideo(await engine.listVideo(request), json);
    return EXIT.ok;
  };
  if (recursive ?? include ?? exclude ?? depth) {
    const code = await asFolder();
    if (code === undefined) warn("This link is no folder.");
    return code ?? EXIT.failed;
  }
  if (namesManifest(nameFromUrl(url))) return asVideo();
  const isFolderLink = new URL(url).pathname.endsWith("/");
  const code = isFolderLink ? await asFolder() : undefined;
  if (code !== undefined) return code;
  try {
    printArchive(await engine.listArchive(request), json);
    return EXIT.ok;
  } catch (error) {
    const mayBeFolder =
      !isFolderLink && (isNoArchive(error) || hasCode(error, "folder", "web-page"));
    const listed = mayBeFolder
      ? await asFolder().catch((other: unknown) =>
          hasCode(error, "folder") || hasCode(other, "too-many-files")
            ? Promise.reject(other)
            : undefined,
        )
      : undefined;
    if (listed !== undefined) return listed;
    if (!isNoArchive(error)) throw error;
    // What its name does not give away may still be a manifest.
    return asVideo().catch((other: unknown) =>
      Promise.reject(hasCode(other, "drm") ? other : error),
    );
  }
}

export async function ls(url: string, flags: FolderFlags): Promise<number> {
  const { engine } = await openCommandStore(dataDir(flags.dataDir), new Set(), {
    defaultDownloadDir: process.cwd(),
    overrides: networkSettings(flags, [{ url }]),
  });
  try {
    return await list(engine, url, flags);
  } catch (error) {
    if (!isNoArchive(error)) throw error;
    warn(`${error.message} sluice get fetches the whole file.`);
    return EXIT.failed;
  } finally {
    await engine.discard();
  }
}
