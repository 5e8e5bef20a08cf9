import type { DownloadId } from "../../../shared/model";
import { type DownloadRecord, NO_SECRETS } from "../store/record";
import type { Queue } from "./context";
import { Entry, isWalk } from "./entry";

/** A finished file that no listing will look for again, and whose row says all about it. */
const standsAlone = ({
  state,
  detail,
  group,
  nameFrom,
  secrets,
  removal,
}: DownloadRecord): boolean =>
  state.kind === "done" &&
  detail.kind === "file" &&
  !group &&
  nameFrom !== "metalink" &&
  secrets === NO_SECRETS &&
  !removal;

/** A folder's finished file, which its walk will not look for again in this run. */
const isPastItsWalk = (entry: Entry, walks: ReadonlySet<Entry>): boolean =>
  entry.record.state.kind === "done" &&
  !isWalk(entry) &&
  [...walks].some(
    ({ record }) => record.state.kind === "done" && record.group?.id === entry.record.group?.id,
  );

/** Finished downloads that are in the store alone, for a front that has no list to show. */
export class Shelf {
  /** One earlier download for each folder, by which one that has been deleted is known. */
  readonly byRoot = new Map<string, DownloadRecord>();
  readonly #earlier = new Set<DownloadId>();
  readonly #putAway: DownloadId[] = [];

  get size(): number {
    return this.#earlier.size + this.#putAway.length;
  }

  /** Whether a record that is being loaded stays in the store. A backup may bring the same one again. */
  takes(record: DownloadRecord): boolean {
    this.#earlier.delete(record.id);
    if (!standsAlone(record)) return false;
    this.#earlier.add(record.id);
    this.byRoot.set(record.root, record);
    return true;
  }

  async put({ registry }: Queue, entry: Entry): Promise<void> {
    await entry.idle;
    if (entry.idle || !registry.has(entry)) return;
    if (!standsAlone(entry.record) && !isPastItsWalk(entry, registry.tally.walks)) return;
    registry.delete(entry);
    this.#putAway.push(entry.record.id);
  }

  recall({ registry, store }: Queue, count: number): DownloadId[] {
    const records: DownloadRecord[] = [];
    for (const id of this.#earlier) {
      this.#earlier.delete(id);
      const record = store.readAlone(id);
      if (record && records.push(record) >= count) break;
    }
    for (const record of records) registry.insert(new Entry(record), false);
    return records.map(({ id }) => id);
  }

  clear({ store }: Queue): Promise<void> {
    for (const id of [...this.#earlier, ...this.#putAway.splice(0)]) store.delete(id);
    this.#earlier.clear();
    return store.durable();
  }
}
