import type { StateKind } from "../../../shared/model";
import { type DownloadRecord, placeOf } from "../store/record";
import { type Entry, isWalk } from "./entry";
import { isRunning } from "./states";

/** What is often asked of the list, kept up to date so that nobody has to go through all of it. */
export class Tally {
  /** Those that are shown as running. */
  readonly running = new Set<Entry>();
  /** Those that hold bytes of an unfinished file. */
  readonly withBytes = new Set<Entry>();
  /** The walks of folders. */
  readonly walks = new Set<Entry>();
  readonly #counts = new Map<StateKind, number>();
  /** Made on first use. It may also hold entries that have since been renamed or removed. */
  #savedByPath: Map<string, Entry[]> | undefined;

  constructor(private readonly all: () => readonly Entry[]) {}

  count(kinds: readonly StateKind[]): number {
    return kinds.reduce((sum, kind) => sum + (this.#counts.get(kind) ?? 0), 0);
  }

  /** Includes all that have saved a file at a record's path, or are about to. */
  mayHaveSaved(record: DownloadRecord): Entry[] {
    if (!this.#savedByPath) {
      this.#savedByPath = new Map();
      for (const entry of this.all()) this.#noteName(entry);
    }
    return [...(this.#savedByPath.get(placeOf(record)) ?? []), ...this.running];
  }

  /** Call after each change to an entry. */
  note(entry: Entry, isListed: boolean): void {
    const { countedAs } = entry;
    const kind = isListed ? entry.shownState.kind : undefined;
    if (isListed && entry.record.chunks.length > 0) this.withBytes.add(entry);
    else this.withBytes.delete(entry);
    if (isListed && isWalk(entry)) this.walks.add(entry);
    else this.walks.delete(entry);
    if (isListed) this.#noteName(entry);
    if (kind === countedAs) return;
    entry.countedAs = kind;
    if (countedAs) this.#counts.set(countedAs, this.count([countedAs]) - 1);
    if (kind) this.#counts.set(kind, this.count([kind]) + 1);
    if (kind && isRunning(kind)) this.running.add(entry);
    else this.running.delete(entry);
  }

  #noteName(entry: Entry): void {
    const { state, stamp } = entry.record;
    if (!this.#savedByPath || (state.kind !== "done" && !stamp)) return;
    const path = placeOf(entry.record);
    const namesakes = this.#savedByPath.get(path);
    if (!namesakes) this.#savedByPath.set(path, [entry]);
    else if (!namesakes.includes(entry)) namesakes.push(entry);
  }
}
