import type { DownloadId } from "../../shared/model";
import { type AddRequest, addRequestSchema } from "../../shared/request";
import { validate } from "../../shared/validate";
import type { Engine, EngineOptions } from "./api";
import { freeSpace } from "./disk/space";
import { listFolder, listVideo } from "./kinds";
import { typedPath } from "./paths";
import { add, addInSlices, recordFor, restoreFolders } from "./queue/add";
import { assemble } from "./queue/assemble";
import { checkFiles, doneAt, verifyAgain } from "./queue/finished-files";
import { openContent } from "./queue/content";
import type { Queue } from "./queue/context";
import { keepUnverified, pause, resume, startNow, startOver, wake } from "./queue/control";
import { edit } from "./queue/edit";
import { checkForNew, editGroup } from "./queue/edit-group";
import { Entry, isWalk } from "./queue/entry";
import { Listings } from "./queue/listings";
import { addFromPage, listPageLinks } from "./queue/page-links";
import { addWithPreviews, discardPreviews, previewOf, startPreview } from "./queue/previews";
import { relink } from "./queue/relink";
import type { Removals } from "./queue/removals";
import { Shelf } from "./queue/shelf";
import { detailsOf, totalSpeed, viewOf } from "./queue/view";
import { type DownloadRecord, endRelink } from "./store/record";
import { openStore } from "./store/open";
import { OtherStores } from "./store/others";
import { ignore } from "./system-error";

const idsOf = (entries: readonly Entry[]): DownloadId[] => entries.map(({ record }) => record.id);

/** What was running goes on first, and a removal that was interrupted is carried through. */
function restore(
  { registry }: Queue,
  removals: Removals,
  records: readonly DownloadRecord[],
): void {
  const removed: Entry[] = [];
  for (const record of records) {
    const entry = new Entry(record);
    record.state = endRelink(record) ?? record.state;
    if (record.state.kind === "active") {
      record.state = { kind: "queued" };
      entry.priority = "first";
    }
    if (record.removal ?? record.choices.sighting) removed.push(entry);
    else registry.insert(entry, false);
  }
  removals.purge(removed).catch(ignore);
}

async function shutDown(queue: Queue, removals: Removals): Promise<void> {
  const { scheduler, runner, registry, services } = queue;
  scheduler.close();
  runner.close();
  for (const entry of registry.all) entry.wakeReaders();
  const discarded = discardPreviews(queue, registry.all).catch(ignore);
  await Promise.all([
    discarded,
    removals.close(),
    ...registry.all.flatMap(({ idle }) => idle ?? []),
  ]);
  registry.feed.close();
  services.protocols.reset();
}

/** Opens the store and starts the queue. Throws `store-in-use` or `store-too-new`. */
export async function openEngine(options: EngineOptions): Promise<Engine> {
  const isOwn = ({ tag }: DownloadRecord): boolean => options.includes?.(tag) ?? true;
  const shelf = new Shelf();
  const { store, records, settings, notices } = openStore(
    options.storeFile,
    options.vault,
    (record) => !(options.startsShelved && isOwn(record) && shelf.takes(record)),
  );
  const closing = new AbortController();
  const others = new OtherStores(
    { store, records: records.filter((record) => !isOwn(record)) },
    options.otherStores ?? [],
  );
  let parts: ReturnType<typeof assemble>;
  try {
    parts = assemble(options, store, settings, others, closing.signal);
  } catch (error) {
    await store.close();
    throw error;
  }
  const { queue, removals } = parts;
  const listings = new Listings(queue);
  const { registry, preferences, services, scheduler } = queue;
  const renewed = (ids: readonly DownloadId[]): Entry[] => {
    const entries = registry.pick(ids);
    listings.renew(entries);
    return entries;
  };
  const own = records.filter(isOwn);
  if (options.restoresFolders) await restoreFolders(services, [...own, ...shelf.byRoot.values()]);
  restore(queue, removals, own);
  scheduler.plan();
  const recordOf = (source: AddRequest | DownloadId): DownloadRecord =>
    typeof source === "string"
      ? registry.require(source).record
      : recordFor(queue, validate(addRequestSchema, source));
  let ended: Promise<void> | undefined;
  const end = (last: () => Promise<void>): Promise<void> => {
    closing.abort();
    return (ended ??= shutDown(queue, removals).then(last));
  };

  return {
    notices,
    shelf: {
      count: () => shelf.size,
      put(id) {
        const entry = registry.get(id);
        if (entry) void shelf.put(queue, entry);
      },
      recall: (count) => shelf.recall(queue, count),
      clear: () => shelf.clear(queue),
    },
    list: () => registry.all.filter(({ preview }) => !preview).map(viewOf),
    ids: (kinds, limit) => idsOf(registry.inStates(kinds, limit)),
    finishedIds: () => idsOf(registry.inStates(["done"]).sort((a, b) => doneAt(a) - doneAt(b))),
    walkIds: () => idsOf([...registry.tally.walks]),
    count: (kinds) => registry.tally.count(kinds),
    get(id) {
      const entry = registry.get(id);
      return entry && viewOf(entry);
    },
    details: (id) => detailsOf(registry.require(id)),
    speed: () => totalSpeed(scheduler.active, services.smallFiles),
    onDelta: (listener) => registry.feed.deltas.on(listener),
    onTransition: (listener) => registry.transitions.on(listener),
    onTakeover: (listener) => registry.takenOver.on(listener),
    onPartLeft: (listener) => registry.partLeft.on(listener),

    add: (requests, batch) => add(queue, requests, batch),
    addInSlices: (slices) => addInSlices(queue, slices),
    startPreview: (request) => startPreview(queue, request),
    previewOf: (id) => previewOf(queue, id),
    keepPreviews: (ids, requests, batch) =>
      addWithPreviews(queue, registry.pick(ids), requests, batch),
    discardPreview: (id) => discardPreviews(queue, id ? registry.pick([id]) : registry.all),
    freeSpace: (dir) => freeSpace(services.disk, typedPath(dir, preferences.current.downloadDir)),
    pause: (ids) => pause(queue, registry.pick(ids)),
    resume: (ids) => resume(queue, renewed(ids)),
    startNow: (ids) => startNow(queue, registry.pick(ids)),
    startOver: (ids) => startOver(queue, renewed(ids)),
    keepUnverified: (ids) => keepUnverified(queue, registry.pick(ids)),
    remove: (ids, how) => removals.remove(registry.pick(ids), how),
    undoRemove: (ids) => removals.undo(ids),
    async move(ids, before) {
      const next =
        before === null ? undefined : (registry.membersOf(before)[0] ?? registry.require(before));
      registry.move(registry.pick(ids), next);
      await store.durable();
    },
    async edit(id, changes) {
      const members = registry.membersOf(id);
      if (members.length > 0) return editGroup(queue, members, changes);
      const entry = registry.require(id);
      return isWalk(entry) ? editGroup(queue, [entry], changes) : edit(queue, entry, changes);
    },
    checkForNew: (ids) => checkForNew(queue, registry.pick(ids)),
    async relink(id, changes) {
      const entry = registry.require(id);
      return isWalk(entry) ? editGroup(queue, [entry], changes) : relink(queue, entry, changes);
    },
    verify: async (id, expected) => verifyAgain(queue, registry.require(id), expected),
    checkFiles: (ids) => checkFiles(queue, registry.pick(ids)),

    openContent: async (id, signal) => openContent(queue, registry.require(id), signal),
    listArchive: (request) => listings.listArchive(request),
    addMembers: (request, paths) => listings.addMembers(request, paths),
    listPage: async (id) => listPageLinks(queue, registry.require(id)),
    listVideo: async (source) => listVideo(services, recordOf(source), closing.signal),
    async *listFolder(source, signal) {
      yield* listFolder(services, recordOf(source), AbortSignal.any([signal, closing.signal]));
    },
    async addFromPage(id, urls, batch) {
      const page = registry.require(id);
      const added = await addFromPage(queue, page, urls, batch);
      await queue.drop([page]);
      return added;
    },
    refreshMetalink: (request) => listings.refreshMetalink(request),

    settings: () => preferences.current,
    updateSettings: (patch) => preferences.update(patch),
    onSettings: (listener) => preferences.changed.on((changed) => listener(changed)),

    wake: () => wake(queue),
    close: () => end(() => store.close()),
    discard: () => end(() => store.discard()),
  };
}
