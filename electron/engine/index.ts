import type { DownloadId } from "../../shared/model";
import { addRequestSchema } from "../../shared/request";
import { validate } from "../../shared/validate";
import type { Engine, EngineOptions } from "./api";
import { listVideo } from "./kinds";
import { add, recordFor, restoreFolders } from "./queue/add";
import { assemble } from "./queue/assemble";
import { checkFiles, verifyAgain } from "./queue/finished-files";
import { openContent } from "./queue/content";
import type { Queue } from "./queue/context";
import { pause, resume, startNow, startOver, wake } from "./queue/control";
import { edit } from "./queue/edit";
import { Entry } from "./queue/entry";
import { Listings } from "./queue/listings";
import { addFromPage, listPageLinks } from "./queue/page-links";
import { relink } from "./queue/relink";
import { Removals } from "./queue/removals";
import { detailsOf, totalSpeed, viewOf } from "./queue/view";
import { type DownloadRecord, endRelink } from "./store/record";
import { openStore } from "./store/open";
import { OtherStores } from "./store/others";
import { ignore } from "./system-error";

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
    if (record.removal) removed.push(entry);
    else registry.insert(entry, false);
  }
  removals.purge(removed).catch(ignore);
}

async function shutDown(queue: Queue, removals: Removals): Promise<void> {
  const { scheduler, runner, registry, services } = queue;
  scheduler.close();
  runner.close();
  for (const entry of registry.all) entry.wakeReaders();
  await Promise.all([removals.close(), ...registry.all.flatMap(({ idle }) => idle ?? [])]);
  registry.feed.close();
  services.protocols.reset();
}

/** Opens the store and starts the queue. Throws `store-in-use` or `store-too-new`. */
export async function openEngine(options: EngineOptions): Promise<Engine> {
  const { store, records, settings, notices } = openStore(options.storeFile, options.vault);
  const closing = new AbortController();
  const isOwn = ({ tag }: DownloadRecord): boolean => options.includes?.(tag) ?? true;
  const others = new OtherStores(
    { store, records: records.filter((record) => !isOwn(record)) },
    options.otherStores ?? [],
  );
  let queue: Queue;
  try {
    queue = assemble(options, store, settings, others, closing.signal);
  } catch (error) {
    await store.close();
    throw error;
  }
  const { registry, preferences, services, scheduler } = queue;
  const removals = new Removals(queue, options.trash ?? ((path) => services.disk.unlink(path)));
  const listings = new Listings(queue, (entries) =>
    removals.remove(entries, { deleteData: false }),
  );
  const renewed = (ids: readonly DownloadId[]): Entry[] => {
    const entries = registry.pick(ids);
    listings.renew(entries);
    return entries;
  };
  const own = records.filter(isOwn);
  if (options.restoresFolders) await restoreFolders(services, own);
  restore(queue, removals, own);
  scheduler.plan();
  let ended: Promise<void> | undefined;
  const end = (last: () => Promise<void>): Promise<void> => {
    closing.abort();
    return (ended ??= shutDown(queue, removals).then(last));
  };

  return {
    notices,
    list: () => registry.all.map(viewOf),
    get(id) {
      const entry = registry.get(id);
      return entry && viewOf(entry);
    },
    details: (id) => detailsOf(registry.require(id)),
    speed: () => totalSpeed(scheduler.active, services.smallFiles),
    onDelta: (listener) => registry.feed.deltas.on(listener),
    onTransition: (listener) => registry.transitions.on(listener),
    onTakeover: (listener) => registry.takenOver.on(listener),

    add: (requests, batch) => add(queue, requests, batch),
    pause: (ids) => pause(queue, registry.pick(ids)),
    resume: (ids) => resume(queue, renewed(ids)),
    startNow: (ids) => startNow(queue, registry.pick(ids)),
    startOver: (ids) => startOver(queue, renewed(ids)),
    remove: (ids, how) => removals.remove(registry.pick(ids), how),
    undoRemove: (ids) => removals.undo(ids),
    async move(ids, before) {
      const next =
        before === null ? undefined : (registry.membersOf(before)[0] ?? registry.require(before));
      registry.move(registry.pick(ids), next);
      await store.durable();
    },
    edit: async (id, changes) => edit(queue, registry.require(id), changes),
    relink: async (id, changes) => relink(queue, registry.require(id), changes),
    verify: async (id, expected) => verifyAgain(queue, registry.require(id), expected),
    checkFiles: (ids) => checkFiles(queue, registry.pick(ids)),

    openContent: async (id, signal) => openContent(queue, registry.require(id), signal),
    listArchive: (request) => listings.listArchive(request),
    addMembers: (request, paths) => listings.addMembers(request, paths),
    listPage: async (id) => listPageLinks(queue, registry.require(id)),
    async listVideo(source) {
      const record =
        typeof source === "string"
          ? registry.require(source).record
          : recordFor(queue, validate(addRequestSchema, source));
      return listVideo(services, record, closing.signal);
    },
    async addFromPage(id, urls) {
      const page = registry.require(id);
      const added = await addFromPage(queue, page, urls);
      await removals.remove([page], { deleteData: false });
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
