import { type DownloadId, UNDO_MS } from "../../../shared/model";
import { SluiceError, messageOf } from "../../../shared/problems";
import type { RemoveOptions } from "../api";
import { inParallel } from "../concurrency";
import { diskError } from "../disk/errors";
import { ignore } from "../system-error";
import { deletePart, pruneFolders } from "../parts/folder";
import { checkFile, finalPath, isSuperseded } from "./finished-files";
import type { Queue } from "./context";
import type { Entry } from "./entry";
import { isRunning } from "./states";

/** Takes downloads off the list. Their files and rows go later, so that it can be undone. */
export class Removals {
  readonly #undoable = new Map<DownloadId, { entry: Entry; batch: readonly Entry[] }>();
  readonly #timers = new Set<NodeJS.Timeout>();
  readonly #underWay = new Set<Promise<void>>();

  constructor(
    private readonly queue: Queue,
    private readonly trash: (path: string) => Promise<void>,
  ) {}

  async remove(batch: readonly Entry[], { undoable, ...removal }: RemoveOptions): Promise<void> {
    const { registry, runner, store } = this.queue;
    for (const entry of batch) {
      runner.stop(entry);
      if (isRunning(entry.record.state.kind)) entry.record.state = { kind: "queued" };
      entry.record.removal = removal;
      registry.delete(entry);
      store.save(entry.record);
      if (undoable) this.#undoable.set(entry.record.id, { entry, batch });
    }
    if (!undoable) return this.purge(batch).finally(() => this.#tellOfParts(batch));
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      const due = batch.filter(({ record }) => this.#undoable.get(record.id)?.batch === batch);
      this.purge(due).catch(ignore);
    }, UNDO_MS);
    this.#timers.add(timer);
    await store.durable();
  }

  undo(ids: readonly DownloadId[]): Promise<void> {
    const named = new Set(ids);
    for (const [id, { entry }] of this.#undoable) {
      if (!named.has(id) && !named.has(entry.record.group?.id ?? "")) continue;
      this.#undoable.delete(id);
      this.#bringBack(entry);
    }
    return this.queue.store.durable();
  }

  /** A download whose file cannot be deleted comes back, with the reason. */
  purge(entries: readonly Entry[]): Promise<void> {
    for (const { record } of entries) this.#undoable.delete(record.id);
    const purged = this.#purge(entries).finally(() => this.#underWay.delete(purged));
    this.#underWay.add(purged);
    return purged;
  }

  async close(): Promise<void> {
    for (const timer of this.#timers) clearTimeout(timer);
    const waiting = [...this.#undoable.values()].map(({ entry }) => entry);
    await Promise.allSettled([this.purge(waiting), ...this.#underWay]);
  }

  async #purge(entries: readonly Entry[]): Promise<void> {
    const { store } = this.queue;
    const failures: unknown[] = [];
    await inParallel(entries, 4, async (entry) => {
      try {
        await entry.inTurn(() => this.#deleteData(entry));
        store.delete(entry.record.id);
      } catch (error) {
        failures.push(diskError(error, entry.record.dir));
        entry.record.notice = `The file could not be deleted. ${messageOf(failures.at(-1))}`;
        this.#bringBack(entry);
      }
    });
    await store.durable();
    const deleted = entries.filter(({ record }) => record.removal?.deleteData);
    await pruneFolders(
      this.queue.services.disk,
      deleted.map(({ record }) => record),
    );
    if (failures.length > 0) throw failures[0];
  }

  async #deleteData(entry: Entry): Promise<void> {
    const { removal, state, chunks, sealed } = entry.record;
    if (removal?.deleteData || removal?.deletePart || (chunks.length === 0 && !sealed))
      await deletePart(this.queue.services.disk, entry.record);
    if (!removal?.deleteData || state.kind !== "done") return;
    const found = await checkFile(this.queue, entry);
    if (found !== "gone" && entry.record.wasThere)
      throw new SluiceError("not-available", "It was there before this download.");
    if (found === "ours" && !isSuperseded(this.queue, entry)) await this.trash(finalPath(entry));
    if (found === "edited")
      throw new SluiceError("not-available", "It has changed since it was downloaded.");
  }

  /** For removals that no user has been asked about. */
  #tellOfParts(entries: readonly Entry[]): void {
    const { registry, services } = this.queue;
    for (const { record } of entries) {
      if (!record.part || !record.removal) continue;
      services.log(`${record.id} Removed, and its part file stays.`);
      registry.partLeft.emit(record.part.path);
    }
  }

  #bringBack(entry: Entry): void {
    entry.record.removal = null;
    this.queue.store.save(entry.record);
    this.queue.registry.insert(entry, false);
  }
}
