import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Download } from "../../shared/model";
import { type Problem, SluiceError, recoveryFor, toProblem } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import { SECOND } from "../../shared/units";
import type { Engine } from "../engine/api";
import { canonical, withoutLogin } from "../engine/net/address";
import { ignore } from "../engine/system-error";
import { warn } from "./terminal";

const MOST_SLICES = 32;

/** By this a later run of the command knows its downloads again. */
export const tagOf = (
  { url, dir, subfolders = [], name, body, video, folder }: AddRequest,
  root: string,
  globs: readonly string[],
): string =>
  JSON.stringify([
    canonical(url),
    root,
    dir ?? "",
    subfolders,
    name ?? "",
    globs,
    ...(video ? ["video"] : []),
    ...(folder ? ["folder"] : []),
    // Tags are stored in the open, and a body is a secret.
    ...(typeof body === "string" ? [createHash("sha256").update(body).digest("hex")] : []),
  ]);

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

/** The first downloads run while a long list is stored, and their replies never wait long for it. */
async function addInSlices(engine: Engine, requests: readonly AddRequest[]): Promise<void> {
  const size = Math.max(2 * engine.settings().parallel, Math.ceil(requests.length / MOST_SLICES));
  for (let from = 0; from < requests.length; from += size)
    await engine.add(requests.slice(from, from + size));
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

/**
 * Goes on with those of a command's requests, by tag, that an earlier run queued, and returns the
 * rest. Archives and Metalinks are listed again, since they may have changed or lacked something.
 */
export async function takeUpEarlier(
  engine: Engine,
  requests: ReadonlyMap<string | null, AddRequest>,
  globs: readonly string[],
): Promise<{ fresh: AddRequest[]; refusals: Refusal[] }> {
  const links = new Map(
    engine
      .list()
      .map(({ tag, url, group }) => [tag, canonical(group?.kind === "folder" ? group.url : url)]),
  );
  const earlier = [...requests.values()].filter(({ tag = null }) => links.has(tag));
  const refusals = globs.length > 0 ? await addArchives(engine, earlier, globs) : [];
  for (const request of earlier.filter(
    ({ tag = null, url }) => links.get(tag) !== canonical(url),
  )) {
    refusals.push(...(await refreshMetalink(engine, request)));
  }
  await Promise.all(
    engine.list().flatMap((download) => {
      const request = requests.get(download.tag);
      if (!request) return [];
      if (download.walk) return takeUpFolder(engine, download, request);
      return download.group?.kind === "folder" ? [] : takeUp(engine, download, request);
    }),
  );
  return { fresh: [...requests.values()].filter(({ tag = null }) => !links.has(tag)), refusals };
}

/** Queues requests, or with `globs` those members of each archive. */
export async function enqueue(
  engine: Engine,
  fresh: readonly AddRequest[],
  globs: readonly string[],
): Promise<Refusal[]> {
  if (globs.length > 0) return addArchives(engine, fresh, globs);
  await addInSlices(engine, fresh);
  return [];
}
