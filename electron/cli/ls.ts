import { nameFromUrl } from "../../shared/file-name";
import { formatBytes, formatClock } from "../../shared/format";
import type { ArchiveEntry } from "../../shared/model";
import { SluiceError, recoveryFor } from "../../shared/problems";
import { type VideoOffer, namesManifest } from "../../shared/video";
import { dataDir } from "../engine/paths";
import type { RequestFlags } from "./flags";
import { networkSettings, withFlags } from "./requests";
import { openCommandStore } from "./stores";
import { EXIT, plain, print, warn } from "./terminal";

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

export async function ls(url: string, flags: RequestFlags): Promise<number> {
  const { engine } = await openCommandStore(dataDir(flags.dataDir), new Set(), {
    defaultDownloadDir: process.cwd(),
    overrides: networkSettings(flags, [{ url }]),
  });
  const request = withFlags({ url }, flags);
  const isJson = flags.json ?? false;
  const listVideo = async (): Promise<void> => printVideo(await engine.listVideo(request), isJson);
  const listArchive = async (): Promise<void> =>
    printArchive(await engine.listArchive(request), isJson);
  const isNoArchive = (error: unknown): error is SluiceError =>
    error instanceof SluiceError && recoveryFor(error.code).remedy === "whole-file";
  try {
    if (namesManifest(nameFromUrl(url))) await listVideo();
    else
      await listArchive().catch(async (error: unknown) => {
        if (!isNoArchive(error)) throw error;
        // What its name does not give away may still be a manifest.
        await listVideo().catch((other: unknown) =>
          Promise.reject(other instanceof SluiceError && other.code === "drm" ? other : error),
        );
      });
    return EXIT.ok;
  } catch (error) {
    if (!isNoArchive(error)) throw error;
    warn(`${error.message} sluice get fetches the whole file.`);
    return EXIT.failed;
  } finally {
    await engine.discard();
  }
}
