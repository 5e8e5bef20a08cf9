import { nameFromUrl } from "../../shared/file-name";
import { type ProblemCode, SluiceError, recoveryFor } from "../../shared/problems";
import { namesManifest } from "../../shared/video";
import type { Engine } from "../engine/api";
import { dataDir } from "../engine/paths";
import type { FolderFlags } from "./flags";
import { printArchive, printFolder, printVideo } from "./listings";
import { networkSettings, withFlags } from "./requests";
import { openCommandStore } from "./stores";
import { EXIT, warn } from "./terminal";

const hasCode = (error: unknown, ...codes: ProblemCode[]): boolean =>
  error instanceof SluiceError && codes.includes(error.code);

const isNoArchive = (error: unknown): error is SluiceError =>
  error instanceof SluiceError && recoveryFor(error.code).remedy === "whole-file";

/** Prints a link's listing and resolves to the exit code, or to undefined if the link is of another kind. */
type Reader = () => Promise<number | undefined>;

function readersOf(
  engine: Engine,
  url: string,
  flags: FolderFlags,
): Record<"archive" | "folder" | "video", Reader> {
  const { json = false, include, exclude, depth } = flags;
  const request = withFlags({ url }, flags);
  return {
    async archive() {
      printArchive(await engine.listArchive(request), json);
      return EXIT.ok;
    },
    folder() {
      const wanted = { ...request, folder: { include, exclude, depth } };
      const read = (): Promise<number> =>
        printFolder(engine.listFolder(wanted, new AbortController().signal), flags);
      return guess(read, (error) => !hasCode(error, "not-available"));
    },
    async video() {
      printVideo(await engine.listVideo(request), json);
      return EXIT.ok;
    },
  };
}

/** Tries a reader. An error counts only if it `isTelling`; any other means that the guess was wrong. */
const guess = (read: Reader, isTelling: (error: unknown) => boolean): ReturnType<Reader> =>
  read().catch((error: unknown) => (isTelling(error) ? Promise.reject(error) : undefined));

/** Begins with what the link looks like, since it may work only once. */
async function list(engine: Engine, url: string, flags: FolderFlags): ReturnType<Reader> {
  const { archive, folder, video } = readersOf(engine, url, flags);
  if (flags.recursive ?? flags.include ?? flags.exclude ?? flags.depth) return folder();
  if (namesManifest(nameFromUrl(url))) return video();
  const isFolderLink = new URL(url).pathname.endsWith("/");
  let code = isFolderLink ? await folder() : undefined;
  try {
    return code ?? (await archive());
  } catch (first) {
    if (!isFolderLink && (isNoArchive(first) || hasCode(first, "folder", "web-page")))
      code = await guess(
        folder,
        (error) => hasCode(first, "folder") || hasCode(error, "too-many-files"),
      );
    // What its name does not give away may still be a manifest.
    if (isNoArchive(first)) code ??= await guess(video, (error) => hasCode(error, "drm"));
    if (code === undefined) throw first;
    return code;
  }
}

export async function ls(url: string, flags: FolderFlags): Promise<number> {
  const { engine } = await openCommandStore(dataDir(flags.dataDir), new Set(), {
    defaultDownloadDir: process.cwd(),
    overrides: networkSettings(flags, [{ url }]),
  });
  try {
    const code = await list(engine, url, flags);
    if (code === undefined) warn("This link is no folder.");
    return code ?? EXIT.failed;
  } catch (error) {
    if (!isNoArchive(error)) throw error;
    warn(`${error.message} sluice get fetches the whole file.`);
    return EXIT.failed;
  } finally {
    await engine.discard();
  }
}
