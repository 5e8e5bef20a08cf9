import { relative, sep } from "node:path";
import { belongsToFolder } from "../../../shared/folder-group";
import type { ArchiveEntry, Download, Group } from "../../../shared/model";
import { SluiceError } from "../../../shared/problems";
import { type AddRequest, addRequestSchema } from "../../../shared/request";
import { originOf } from "../../../shared/schemes";
import { MINUTE } from "../../../shared/units";
import { validate } from "../../../shared/validate";
import { liesIn } from "../disk/confine";
import { type ArchiveListing, describe, fetchListing, listArchive } from "../kinds";
import { isHome } from "../net/address";
import { type DownloadRecord, addHistory } from "../store/record";
import { ignore } from "../system-error";
import { addRecords, enlist, recordFor } from "./add";
import type { Queue } from "./context";
import type { Entry } from "./entry";
import { reconcile } from "./groups";
import { newId } from "./new-record";

/** Long enough to tick some boxes. An archive that changes meanwhile is noticed when it is fetched. */
const KEPT_MS = 10 * MINUTE;

const groupOf = (kind: Group["kind"], { url, name }: DownloadRecord): Group => ({
  id: newId(),
  kind,
  url,
  name,
});

/** A server names these folders, so a symbolic link among them must not lead it elsewhere. */
async function requireInside(
  { services }: Queue,
  records: readonly DownloadRecord[],
): Promise<void> {
  const nested = records.filter(
    ({ root, dir, sortsByCategory }) => dir !== root && !sortsByCategory,
  );
  for (const { root, dir, group } of new Map(
    nested.map((record) => [record.dir, record]),
  ).values()) {
    if (await liesIn(services.disk, root, dir)) continue;
    const code = group?.kind === "archive" ? "archive-unsupported" : "bad-metalink";
    throw new SluiceError(code, `${dir} leads out of the download folder through a symbolic link.`);
  }
}

function metalinkRecords(
  queue: Queue,
  parent: DownloadRecord,
  listed: readonly AddRequest[],
): DownloadRecord[] {
  const home = new URL(parent.url);
  const { headers, logins, proxy } = parent.secrets;
  const isSingle = listed.length === 1;
  const folders = parent.sortsByCategory
    ? []
    : relative(parent.root, parent.dir).split(sep).filter(Boolean);
  const group = groupOf("metalink", parent);
  return listed.map((request) => {
    const { subfolders = [], name } = request;
    const record = recordFor(queue, {
      ...request,
      ...(isHome(new URL(request.url), home) && { headers, login: logins[originOf(home)] }),
      ...(isSingle && parent.nameFrom === "user" && { name: parent.name }),
      ...(isSingle && { mirrors: [...(request.mirrors ?? []), ...parent.mirrors] }),
      ...(isSingle && parent.checksum && { checksum: parent.checksum }),
      dir: parent.root,
      subfolders: [...folders, ...subfolders],
      ...parent.choices,
      onPage: undefined,
      video: undefined,
      folder: undefined,
      keepFolders: false,
      proxy,
      connections: parent.connections,
      speedLimit: parent.speedLimit,
    });
    addHistory(record, `Listed in a Metalink from ${home.host}.`);
    return {
      ...record,
      nameFrom: "metalink",
      tag: parent.tag,
      group,
      listedAs: [...subfolders, name].join("/"),
    };
  });
}

function memberRecords(
  queue: Queue,
  request: AddRequest,
  listing: ArchiveListing,
  paths: readonly string[],
): DownloadRecord[] {
  const group = groupOf("archive", recordFor(queue, request));
  const isSingle = new Set(paths).size === 1;
  return [...new Set(paths)].map((path) => {
    const subfolders = path.split("/");
    const ownName = subfolders.pop();
    const record = recordFor(queue, {
      ...request,
      name: (isSingle && request.name) || ownName,
      checksum: isSingle ? request.checksum : null,
      subfolders: [...(request.subfolders ?? []), ...subfolders],
      keepFolders: false,
      mirrors: [],
    });
    const secrets = { ...record.secrets, session: listing.session };
    return { ...record, detail: listing.detailOf(path), secrets, group, listedAs: path };
  });
}

/** The first file takes over the entry, so that whoever added the link can follow it. */
export async function expand(
  queue: Queue,
  entry: Entry,
  listed: readonly AddRequest[],
): Promise<void> {
  const parent = entry.record;
  const records = metalinkRecords(queue, parent, listed);
  await requireInside(queue, records);
  const { id, position, createdAt, version, state, removal } = parent;
  queue.registry.setGroup(entry, records[0]?.group ?? null);
  Object.assign(parent, records[0], { id, position, createdAt, version, state, removal });
  entry.stats = undefined;
  queue.store.save(parent);
  if (!removal) enlist(queue, records.slice(1));
}

/** Links that stand for several files: lists them, queues their files, and lists them again. */
export class Listings {
  #latest: { url: string; listing: ArchiveListing; at: number } | undefined;

  constructor(private readonly queue: Queue) {}

  async listArchive(input: AddRequest): Promise<ArchiveEntry[]> {
    const request = validate(addRequestSchema, input);
    const listing = await this.#list(request);
    this.#latest = { url: request.url, listing, at: Date.now() };
    return listing.entries;
  }

  async addMembers(input: AddRequest, paths: readonly string[]): Promise<Download[]> {
    const request = validate(addRequestSchema, input);
    const latest = this.#latest;
    this.#latest = undefined;
    const isFresh = latest?.url === request.url && Date.now() - latest.at < KEPT_MS;
    const listing = isFresh ? latest.listing : await this.#list(request);
    return this.#replace(request, memberRecords(this.queue, request, listing, paths));
  }

  async refreshMetalink(input: AddRequest): Promise<void> {
    const request = validate(addRequestSchema, input);
    await this.#replace(request, await this.#metalinkRecords(recordFor(this.queue, request)));
  }

  /**
   * The listing that some stopped downloads came from may have moved on, so their next runs wait for
   * it to be read again. A caller that tags its downloads sees to that itself.
   */
  renew(entries: readonly Entry[]): void {
    const stopped = entries.filter(
      ({ record }) =>
        record.listedAs &&
        !belongsToFolder(record) &&
        !record.tag &&
        /failed|needs-you/.test(record.state.kind),
    );
    const linkOf = ({ record }: Entry): string => record.group?.url ?? record.url;
    for (const url of new Set(stopped.map(linkOf))) {
      const own = stopped.filter((entry) => linkOf(entry) === url);
      const renewal = this.#relist(own)
        .then((records) => reconcile(this.queue, own, records))
        .then(ignore, ignore);
      for (const entry of own) entry.renewal = renewal;
    }
  }

  async #relist(entries: readonly Entry[]): Promise<DownloadRecord[]> {
    const [{ record } = {}] = entries;
    if (!record) return [];
    const isMember = describe(record.detail).member !== null;
    const url = isMember ? record.url : (record.group?.url ?? record.url);
    const { headers, logins, proxy } = record.secrets;
    const isOwn = isHome(new URL(url), new URL(record.url));
    const request = {
      url,
      proxy,
      dir: record.root,
      ...(isOwn && { headers, login: logins[originOf(url)] }),
    };
    if (!isMember) return this.#metalinkRecords(recordFor(this.queue, request));
    const listing = await this.#list(request, record);
    const wanted = new Set(entries.map((entry) => entry.record.listedAs));
    const paths = listing.entries
      .filter(({ path, problem }) => wanted.has(path) && !problem)
      .map(({ path }) => path);
    return memberRecords(this.queue, request, listing, paths);
  }

  async #metalinkRecords(parent: DownloadRecord): Promise<DownloadRecord[]> {
    const { services, closing } = this.queue;
    return metalinkRecords(this.queue, parent, await fetchListing(services, parent, closing));
  }

  /** An `earlier` member knows where a one-time link has led. */
  #list(
    request: AddRequest,
    earlier = this.#tagged(request).find(({ record }) => record.secrets.session)?.record,
  ): Promise<ArchiveListing> {
    const record = recordFor(this.queue, request);
    if (record.post)
      throw new SluiceError("bad-input", "An archive behind a POST can only be downloaded whole.");
    record.secrets = { ...record.secrets, session: earlier?.secrets.session ?? null };
    return listArchive(this.queue.services, record, this.queue.closing);
  }

  #tagged({ tag }: AddRequest): Entry[] {
    return tag === undefined
      ? []
      : this.queue.registry.all.filter(({ record }) => record.tag === tag);
  }

  /** Makes the downloads that have the request's tag into `records`. Returns those that are new. */
  async #replace(request: AddRequest, records: readonly DownloadRecord[]): Promise<Download[]> {
    await requireInside(this.queue, records);
    const { added, unlisted } = await reconcile(this.queue, this.#tagged(request), records);
    const downloads = await addRecords(this.queue, added);
    await this.queue.drop(unlisted);
    return downloads;
  }
}
