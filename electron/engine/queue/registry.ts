import type { Download, DownloadId, DownloadState, Group, StateKind } from "../../../shared/model";
import { SluiceError } from "../../../shared/problems";
import { Signal } from "../concurrency";
import { slim } from "../store/slim";
import type { Store } from "../store/store";
import { fitV8To } from "../v8-flags";
import type { Entry } from "./entry";
import { Feed } from "./feed";
import { isRunning, mayChange } from "./states";
import { Tally } from "./tally";
import { viewOf } from "./view";

/** Positions closer than this are spread out again before they run out of digits. */
const MIN_STEP = 1e-6;

const byPosition = (a: Entry, b: Entry): number => a.record.position - b.record.position;

/** All downloads, in order. Every change passes through here, to the store and to those who listen. */
export class Registry {
  readonly feed = new Feed();
  readonly transitions = new Signal<[download: Download, from: StateKind | null]>();
  /** A download is about to go, since another has taken its bytes. */
  readonly takenOver = new Signal<[download: Download]>();
  /** A download has gone, and has left a part file that nothing can take up. */
  readonly partLeft = new Signal<[path: string]>();
  /** An entry's state or place in line has changed, or it has come or gone. */
  readonly moved = new Signal<[entry: Entry]>();
  readonly tally = new Tally(() => this.all);
  readonly #entries = new Map<DownloadId, Entry>();
  readonly #groups = new Map<string, Set<Entry>>();
  #ordered: Entry[] | undefined;
  #lastPosition = 0;

  constructor(private readonly store: Store) {}

  get all(): readonly Entry[] {
    return (this.#ordered ??= [...this.#entries.values()].sort(byPosition));
  }

  get(id: DownloadId): Entry | undefined {
    return this.#entries.get(id);
  }

  has(entry: Entry): boolean {
    return this.#entries.has(entry.record.id);
  }

  require(id: DownloadId): Entry {
    const entry = this.#entries.get(id);
    if (entry) return entry;
    throw new SluiceError("unknown-download", "There is no such download.");
  }

  /** A group's id stands for its downloads. */
  pick(ids: readonly DownloadId[]): Entry[] {
    return [...new Set(ids.flatMap((id) => this.#entries.get(id) ?? this.membersOf(id)))];
  }

  /** The first `limit` of those that are shown in one of some states, in the list's order. */
  inStates(kinds: readonly StateKind[], limit = Infinity): Entry[] {
    const wanted = Math.min(limit, this.tally.count(kinds));
    const found: Entry[] = [];
    for (const entry of kinds.every(isRunning)
      ? [...this.tally.running].sort(byPosition)
      : this.all) {
      if (found.length >= wanted) break;
      if (entry.countedAs && kinds.includes(entry.countedAs)) found.push(entry);
    }
    return found;
  }

  /** In the list's order. */
  membersOf(groupId: string): Entry[] {
    return [...(this.#groups.get(groupId) ?? [])].sort(byPosition);
  }

  setGroup(entry: Entry, group: Group | null): void {
    this.#leaveGroup(entry);
    entry.record.group = group;
    if (this.has(entry)) this.#joinGroup(entry);
  }

  nextPosition(): number {
    return ++this.#lastPosition;
  }

  insert(entry: Entry, isNew: boolean): void {
    this.#entries.set(entry.record.id, entry);
    fitV8To(this.#entries.size);
    this.#joinGroup(entry);
    this.#lastPosition = Math.max(this.#lastPosition, Math.ceil(entry.record.position));
    const last = this.#ordered?.at(-1);
    if (last && byPosition(last, entry) > 0) this.#ordered = undefined;
    this.#ordered?.push(entry);
    this.#show(entry, true);
    if (isNew) this.#announce(entry, null);
    this.moved.emit(entry);
  }

  delete(entry: Entry): void {
    this.#entries.delete(entry.record.id);
    this.#leaveGroup(entry);
    this.#ordered = undefined;
    this.tally.note(entry, false);
    if (!entry.preview) this.feed.removed(entry);
    this.moved.emit(entry);
    entry.wakeReaders();
  }

  /** Makes a preview a new download like any other. */
  endPreview(entry: Entry): void {
    entry.preview = undefined;
    this.#ordered = undefined;
    this.save(entry);
    this.#announce(entry, null);
  }

  /** Something that is not stored has changed. */
  touch(entry: Entry, isUrgent = false): void {
    if (this.has(entry)) this.#show(entry, isUrgent);
    entry.wakeReaders();
  }

  save(entry: Entry): void {
    this.#store(entry);
    this.touch(entry, true);
    this.moved.emit(entry);
  }

  setState(entry: Entry, state: DownloadState): void {
    const from = entry.record.state.kind;
    if (from !== state.kind && !mayChange(from, state.kind)) {
      throw new Error(`A download cannot go from ${from} to ${state.kind}.`);
    }
    entry.record.state = state;
    if (from === state.kind) return this.touch(entry);
    // A run saves its record as soon as it has learnt anything.
    if (!isRunning(state.kind)) this.#store(entry);
    this.touch(entry, true);
    this.moved.emit(entry);
    if (this.has(entry)) this.#announce(entry, from);
  }

  /** Only the moved entries get new positions, so a move costs few writes however long the list. */
  move(moving: readonly Entry[], before: Entry | undefined): void {
    const isMoving = new Set(moving);
    const from = before ? this.all.indexOf(before) : this.all.length;
    const earlier = this.all.slice(0, from).filter((entry) => !isMoving.has(entry));
    const later = this.all.slice(from).filter((entry) => !isMoving.has(entry));
    const high = later[0]?.record.position ?? this.#lastPosition + moving.length + 1;
    const low = earlier.at(-1)?.record.position ?? Math.min(high - 1, 0) - moving.length;
    const step = (high - low) / (moving.length + 1);
    const isTight = step < MIN_STEP;
    for (const [index, entry] of (isTight ? [...earlier, ...moving, ...later] : moving).entries()) {
      entry.record.position = isTight ? index + 1 : low + step * (index + 1);
      this.#lastPosition = Math.max(this.#lastPosition, Math.ceil(entry.record.position));
      this.save(entry);
    }
    this.#ordered = undefined;
  }

  #show(entry: Entry, isUrgent: boolean): void {
    if (entry.preview) return;
    this.tally.note(entry, true);
    this.feed.changed(entry, isUrgent);
  }

  #store({ record, job }: Entry): void {
    if (!job) slim(record);
    this.store.save(record);
  }

  #joinGroup(entry: Entry): void {
    const id = entry.record.group?.id;
    if (id) this.#groups.set(id, (this.#groups.get(id) ?? new Set<Entry>()).add(entry));
  }

  #leaveGroup(entry: Entry): void {
    const id = entry.record.group?.id ?? "";
    const members = this.#groups.get(id);
    if (members?.delete(entry) && members.size === 0) this.#groups.delete(id);
  }

  #announce(entry: Entry, from: StateKind | null): void {
    if (this.transitions.isHeard && !entry.preview) this.transitions.emit(viewOf(entry), from);
  }
}
