import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { belongsToFolder, isFolderFile } from "../../shared/folder-group";
import { type Download, type DownloadId, EVERY_STATE, STUCK, UNDER_WAY } from "../../shared/model";
import { type Problem, SluiceError, recoveryFor, toProblem } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import { SECOND } from "../../shared/units";
import type { Engine } from "../engine/api";
import { canonical, withoutLogin } from "../engine/net/address";
import { ignore } from "../engine/system-error";
import { warn } from "./terminal";
import type { Wanted } from "./wanted";

const USUAL_SLICE = 16;
/** A longer list has larger slices, or storing it would take a commit for every few files. */
const MOST_USUAL_SLICES = 64;
/** So many downloads are added or taken up at a time, which bounds the memory that it takes. */
const LARGEST_SLICE = 250;

/** A link that could not even be queued. */
interface Refusal {
  url: string;
  problem: Problem;
}

async function isStillThere(
  engine: Engine,
  { id, dir, name, size }: Download,
  request: AddRequest,
): Promise<boolean> {
  const { checksum } = engine.details(id);
  if ((request.checksum ?? checksum)?.hex !== checksum?.hex || (request.size ?? size) !== size)
    return false;
  // The engine serves only the very file that it saved.
  if (await engine.openContent(id, new AbortController().signal).catch(ignore)) return true;
  if (
    engine.get(id)?.missing ||
    statSync(join(dir, name), { throwIfNoEntry: false })?.size !== size
  )
    return false;
  return !checksum || (await engine.verify(id).catch(ignore))?.matches === true;
}

/** A Metalink whose link has died leaves its earlier list standing. Trouble that may pass must not hide a new file. */
async function refreshMetalink(engine: Engine, request: AddRequest, tries = 3): Promise<Refusal[]> {
  const problem = await engine.refreshMetalink(request).then(ignore, toProblem);
  if (!problem) return [];
  if (recoveryFor(problem.code).outcome !== "waiting") {
    warn(`The Metalink could not be read again, so its earlier list stands. ${problem.message}`);
    return [];
  }
  if (tries === 1) return [{ url: withoutLogin(request.url), problem }];
  await sleep(SECOND / 2);
  return refreshMetalink(engine, request, tries - 1);
}

/** Goes on with a download of an earlier run, as this run's flags would have it. */
async function takeUp(engine: Engine, download: Download, request: AddRequest): Promise<void> {
  const { id, state, url } = download;
  const isSameLink = canonical(url) === canonical(request.url);
  const { headers, login, checksum = null, mirrors, size = null, pieces = null } = request;
  const {
    body,
    skipExisting,
    remoteTime,
    noNetrc = false,
    takeOver,
    video,
    allowGaps = false,
  } = request;
  const changes = {
    ...(isSameLink && { url: request.url, headers, login, body, checksum, mirrors, size, pieces }),
    skipExisting,
    remoteTime,
    noNetrc,
    takeOver,
    video,
    allowGaps,
  };
  if (state.kind === "done") {
    if (await isStillThere(engine, download, request)) return;
    await Promise.all([engine.startOver([id]), engine.edit(id, changes)]);
    return;
  }
  // With a corrected checksum, the bytes that failed the old one may be right after all.
  const isCorrected = isSameLink && checksum?.hex !== engine.details(id).checksum?.hex;
  await Promise.all([isCorrected ? undefined : engine.resume([id]), engine.edit(id, changes)]);
}

/** A folder is walked again, and its walk sees to those of its files that had a problem or have changed. */
async function takeUpFolder(engine: Engine, { id }: Download, request: AddRequest): Promise<void> {
  const { url, headers, login, folder, skipExisting, noNetrc = false } = request;
  await engine.edit(id, { url, headers, login, folder, skipExisting, noNetrc });
}

async function addMembers(
  engine: Engine,
  request: AddRequest,
  globs: readonly string[],
): Promise<Problem[]> {
  const { matchesGlob } = await import("../engine/kinds/glob");
  const entries = await engine.listArchive(request);
  const unmatched = globs.find((glob) => !entries.some(({ path }) => matchesGlob(path, glob)));
  if (unmatched)
    throw new SluiceError(
      "not-found",
      `No file in the archive matches ${unmatched}. See sluice ls.`,
    );
  const chosen = entries.filter(({ path }) => globs.some((glob) => matchesGlob(path, glob)));
  if (chosen.length > 1 && (request.name || request.checksum)) {
    throw new SluiceError(
      "bad-input",
      `--out and --checksum go with one member, not ${chosen.length}.`,
    );
  }
  await engine.addMembers(
    request,
    chosen.filter(({ problem }) => !problem).map(({ path }) => path),
  );
  return chosen.flatMap(({ problem }) => problem ?? []);
}

/**
 * Small, so that no reply waits long while one is stored. They grow from a single download, whose
 * request and reply get the code compiled while the others are still being added or under way.
 */
function* slicesOf(wanted: Wanted): Generator<AddRequest[]> {
  const share = Math.ceil(wanted.size / MOST_USUAL_SLICES);
  const largest = Math.min(LARGEST_SLICE, Math.max(USUAL_SLICE, share));
  for (let size = 1; wanted.size > 0; size = Math.min(2 * size, largest)) yield wanted.take(size);
}

/** Queues those members of each archive that `globs` name, or brings an earlier run's up to date. */
async function addArchives(
  engine: Engine,
  requests: readonly AddRequest[],
  globs: readonly string[],
): Promise<Refusal[]> {
  const refusals: Refusal[] = [];
  for (const request of requests) {
    const problems = await addMembers(engine, request, globs).catch((error: unknown) => {
      if (error instanceof SluiceError && error.code === "bad-input") throw error;
      return [toProblem(error)];
    });
    for (const problem of problems) refusals.push({ url: withoutLogin(request.url), problem });
  }
  return refusals;
}

/** A request is no longer wanted after this, unless further downloads may share its tag. */
async function takeUpSlice(
  engine: Engine,
  wanted: Wanted,
  ids: readonly DownloadId[],
  sharedTags?: ReadonlySet<string | null>,
): Promise<void> {
  const downloads = ids.flatMap((id) => engine.get(id) ?? []);
  await Promise.all(
    downloads.flatMap((download) => {
      const request = wanted.get(download.tag);
      if (!request) return [];
      if (download.walk) return takeUpFolder(engine, download, request);
      return isFolderFile(download) ? [] : takeUp(engine, download, request);
    }),
  );
  for (const { tag } of downloads) if (!sharedTags?.has(tag)) wanted.delete(tag);
}

/** As `takeUpEarlier`, for the finished files on the shelf. Each is found, and then seen to be there or queued again. */
export async function takeUpShelved(
  engine: Engine,
  wanted: Wanted,
  onFound: (count: number) => void,
  onSeen: (id: DownloadId) => void,
): Promise<void> {
  for (let ids; (ids = engine.shelf.recall(LARGEST_SLICE)).length > 0;) {
    onFound(ids.length);
    await takeUpSlice(engine, wanted, ids);
    for (const id of ids) onSeen(id);
  }
}

/**
 * Goes on with those of a command's requests that an earlier run queued, and takes them out of
 * `wanted`. Archives and Metalinks are listed again, since they may have changed or lacked something.
 */
export async function takeUpEarlier(
  engine: Engine,
  wanted: Wanted,
  globs: readonly string[],
): Promise<Refusal[]> {
  const sharedTags = new Set<string | null>();
  const listings = new Map<string | null, AddRequest>();
  for (const id of engine.ids(EVERY_STATE)) {
    const download = engine.get(id);
    const request = download && wanted.get(download.tag);
    if (!download || !request) continue;
    const { tag, url, group } = download;
    const link = group && belongsToFolder(download) ? group.url : url;
    if (globs.length > 0 || canonical(link) !== canonical(request.url)) listings.set(tag, request);
    else listings.delete(tag);
    if (group || listings.has(tag)) sharedTags.add(tag);
  }
  const refusals: Refusal[] = [];
  if (globs.length > 0)
    refusals.push(...(await addArchives(engine, [...listings.values()], globs)));
  else
    for (const request of listings.values())
      refusals.push(...(await refreshMetalink(engine, request)));
  // The unfinished come first, since they are about to run.
  const ids = engine.ids([...UNDER_WAY, ...STUCK]).concat(engine.ids(["done"]));
  for (let from = 0; from < ids.length; from += LARGEST_SLICE)
    await takeUpSlice(engine, wanted, ids.slice(from, from + LARGEST_SLICE), sharedTags);
  for (const tag of sharedTags) wanted.delete(tag);
  return refusals;
}

/** Queues what is wanted, or with `globs` those members of each archive. */
export async function enqueue(
  engine: Engine,
  wanted: Wanted,
  globs: readonly string[],
): Promise<Refusal[]> {
  if (globs.length > 0) return addArchives(engine, wanted.take(Infinity), globs);
  await engine.addInSlices(slicesOf(wanted));
  return [];
}
