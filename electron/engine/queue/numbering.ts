import { nameFromUrl } from "../../../shared/file-name";
import { SECOND } from "../../../shared/units";
import type { Disk } from "../disk/disk";
import { freeName } from "../disk/move";
import { type DownloadRecord, placeOf } from "../store/record";
import { ignore } from "../system-error";
import type { Entry } from "./entry";
import type { Registry } from "./registry";

/** How long an earlier download that has had no answer is waited for, to hear its name. */
const ANSWER_MS = 5 * SECOND;

/** A failed link keeps its number in a command's list, which will be run again, but not in the app. */
function keepsItsNumber({ record: { state, tag }, stats }: Entry): boolean {
  if (state.kind === "queued") return stats !== undefined;
  return /^(finishing|waiting)$/.test(state.kind) || ("problem" in state && tag !== null);
}

/** Numbers files of one name in the order of the list, whichever of them arrives first. */
export class Numbering {
  /** Downloads that have begun and take no slot, by folder and name. */
  readonly #begun = new Map<string, Set<Entry>>();
  readonly #keys = new Map<Entry, string>();
  readonly #reserved = new Map<Entry, { key: string; name: string }>();
  readonly #turns = new Map<string, Promise<unknown>>();

  constructor(
    private readonly registry: Registry,
    private readonly active: () => ReadonlySet<Entry>,
    private readonly disk: Disk,
  ) {
    registry.moved.on((entry) => this.#file(entry));
  }

  async nameFor(record: DownloadRecord, isRefused: boolean, signal: AbortSignal): Promise<string> {
    const entry = this.registry.get(record.id);
    if (!entry) return freeName(this.disk, record.dir, record.name);
    await this.#hearEarlier(entry, signal);
    const key = placeOf(record);
    if (isRefused) this.#reserved.delete(entry);
    else if (!this.#nameOf(entry) && this.#namesakes(entry).length === 1)
      this.#reserved.set(entry, { key, name: record.name });
    const reserved = this.#nameOf(entry);
    if (reserved) return reserved;
    const turn = (this.#turns.get(key) ?? Promise.resolve())
      .catch(ignore)
      .then(() => this.#reserveUpTo(entry));
    this.#turns.set(key, turn);
    return turn.finally(() => this.#turns.get(key) === turn && this.#turns.delete(key));
  }

  #file(entry: Entry): void {
    const old = this.#keys.get(entry);
    const others = old === undefined ? undefined : this.#begun.get(old);
    if (old !== undefined && others?.delete(entry) && others.size === 0) this.#begun.delete(old);
    this.#keys.delete(entry);
    if (this.registry.has(entry) && keepsItsNumber(entry)) {
      const key = placeOf(entry.record);
      this.#keys.set(entry, key);
      this.#begun.set(key, (this.#begun.get(key) ?? new Set<Entry>()).add(entry));
    } else if (entry.record.state.kind !== "active" || !this.registry.has(entry))
      this.#reserved.delete(entry);
  }

  #nameOf(entry: Entry): string | undefined {
    const reserved = this.#reserved.get(entry);
    return reserved?.key === placeOf(entry.record) ? reserved.name : undefined;
  }

  /** In the list's order, with `entry` among them. */
  #namesakes(entry: Entry): Entry[] {
    const { name, dir } = entry.record;
    // One that has just got its number is filed under the plain name until it is done.
    const others = [...this.active(), ...(this.#begun.get(placeOf(entry.record)) ?? [])].filter(
      ({ record }) => record.name === name && record.dir === dir,
    );
    return [...new Set([entry, ...others])].sort((a, b) => a.record.position - b.record.position);
  }

  async #reserveUpTo(entry: Entry): Promise<string> {
    const { dir, name: wanted } = entry.record;
    const key = placeOf(entry.record);
    const namesakes = this.#namesakes(entry);
    const taken = new Set(namesakes.flatMap((other) => this.#nameOf(other) ?? []));
    const unnamed = namesakes
      .slice(0, namesakes.indexOf(entry) + 1)
      .filter((other) => !this.#nameOf(other));
    for (const other of unnamed) {
      const name = await freeName(this.disk, dir, wanted, taken);
      taken.add(name);
      this.#reserved.set(other, { key, name });
    }
    return this.#nameOf(entry) ?? wanted;
  }

  /** An earlier link of one host or one command may yet get the same name. */
  async #hearEarlier(entry: Entry, signal: AbortSignal): Promise<void> {
    const own = entry.record;
    const isUnheard = (other: Entry): boolean =>
      other.record.state.kind === "active" &&
      other.record.nameFrom === "link" &&
      other.record.position < own.position &&
      other.record.dir === own.dir &&
      this.registry.has(other);
    for (const other of [...this.active()].filter(isUnheard)) {
      const mayShare =
        other.record.name === own.name ||
        (own.nameFrom === "server" &&
          own.name !== nameFromUrl(own.url) &&
          (own.tag !== null || other.host === entry.host));
      const leftMs = (other.stats?.progressAt ?? Date.now()) + ANSWER_MS - Date.now();
      if (!mayShare || leftMs <= 0) continue;
      const patience = new AbortController();
      const timer = setTimeout(() => patience.abort(), leftMs);
      const either = AbortSignal.any([signal, patience.signal]);
      while (isUnheard(other) && !either.aborted)
        await other.watch.changed.next(either).catch(ignore);
      clearTimeout(timer);
    }
  }
}
