import { randomUUID } from "node:crypto";
import { nameFromUrl, safeFileName } from "../../../shared/file-name";
import type { AddRequest, Choices } from "../../../shared/request";
import { originOf } from "../../../shared/schemes";
import type { Settings } from "../../../shared/settings";
import { percentDecode } from "../../../shared/text";
import { type Login, loginOf, withoutLogin } from "../net/address";
import { typedPath } from "../paths";
import { type DownloadRecord, NO_SECRETS, recordWith } from "../store/record";
import { slim } from "../store/slim";
import { below, sortByCategory } from "../parts/folder";

/** The names and passwords inside some links, by origin. */
export function loginsIn(links: readonly string[]): Record<string, Login> {
  const logins: Record<string, Login> = {};
  for (const url of links.filter((link) => link.includes("@")).map((link) => new URL(link))) {
    const login = loginOf(url);
    if (login) logins[originOf(url)] = login;
  }
  return logins;
}

export function setLogin(
  logins: Record<string, Login>,
  url: string,
  { username, password, origin = url }: Login & { origin?: string },
): void {
  logins[originOf(origin)] = { username, password };
}

/** The folders in a link's path, without the part that names its file. */
const foldersOf = (url: string): string[] =>
  new URL(url).pathname
    .split("/")
    .filter(Boolean)
    .slice(0, -1)
    .map((folder) => percentDecode(folder));

/** What is off is left out, since it is stored with every download. */
function choicesOf(request: AddRequest, settings: Settings): Choices {
  const {
    onPage,
    takeOver,
    noNetrc,
    video,
    folder,
    title,
    page,
    sighting,
    allowGaps,
    skipExisting = settings.skipExisting,
    remoteTime = settings.remoteTime,
  } = request;
  return {
    onPage,
    takeOver,
    video,
    folder,
    title,
    page,
    sighting,
    allowGaps,
    noNetrc: noNetrc || undefined,
    skipExisting: skipExisting || undefined,
    remoteTime: remoteTime || undefined,
  };
}

export const mirrorsBeside = (url: string, mirrors: readonly string[]): string[] =>
  [...new Set(mirrors.map(withoutLogin))].filter((mirror) => mirror !== url);

export function newId(): string {
  // `randomUUID` draws on a cache, unlike `getRandomValues`; these digits are its fully random ones.
  const uuid = randomUUID();
  return uuid.slice(0, 8) + uuid.slice(-8);
}

export function newRecord(
  request: AddRequest,
  settings: Settings,
  position: number,
): DownloadRecord {
  const { mirrors = [], headers = [], proxy = "" } = request;
  const url = withoutLogin(request.url);
  const keepsFolders = request.keepFolders ?? settings.keepFolders;
  const subfolders = [...(request.subfolders ?? []), ...(keepsFolders ? foldersOf(url) : [])];
  const logins = loginsIn([...mirrors, request.url]);
  if (request.login) setLogin(logins, url, request.login);
  const body = request.body ?? undefined;
  const hasSecrets =
    body !== undefined || headers.length > 0 || proxy !== "" || Object.keys(logins).length > 0;
  const root = request.dir ? typedPath(request.dir, settings.downloadDir) : settings.downloadDir;
  const name = request.name?.trim();
  const record = recordWith({
    id: newId(),
    url,
    mirrors: mirrorsBeside(url, mirrors),
    root,
    dir: subfolders.length > 0 ? below(root, subfolders) : root,
    name: name ? safeFileName(name) : nameFromUrl(url),
    nameFrom: name ? "user" : "link",
    sortsByCategory: root === settings.downloadDir && subfolders.length === 0,
    state: { kind: request.paused ? "paused" : "queued" },
    position,
    createdAt: Date.now(),
    startAt: request.startAt ?? null,
    tag: request.tag ?? null,
    connections: request.connections ?? null,
    speedLimit: request.speedLimit ?? 0,
    checksum: request.checksum ?? null,
    choices: choicesOf(request, settings),
    post: body === undefined ? undefined : "due",
    detail: {
      kind: "file",
      pieces: request.pieces ?? null,
      expectedSize: request.size ?? null,
      identity: null,
      doubted: false,
      overruled: false,
    },
    notice:
      request.uncheckedHash && !request.checksum
        ? `Its ${request.uncheckedHash} checksum cannot be checked.`
        : null,
    secrets: hasSecrets ? { headers, logins, proxy, body, session: null } : NO_SECRETS,
  });
  sortByCategory(record, settings);
  return slim(record);
}
