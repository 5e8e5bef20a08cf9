import type { DownloadId, QueueDelta } from "../../../shared/model";
import { Signal } from "../concurrency";
import type { Entry } from "./entry";
import { viewOf } from "./view";

const PROGRESS_MS = 200;
/** Long enough to gather the state changes that one action causes. */
const URGENT_MS = 5;

/** Gathers changes into batches. It has no timer while nothing runs or nobody listens. */
export class Feed {
  readonly deltas = new Signal<[delta: QueueDelta]>();
  readonly #changed = new Set<Entry>();
  readonly #removed = new Set<DownloadId>();
  #timer: NodeJS.Timeout | undefined;
  #dueAt = Infinity;

  changed(entry: Entry, isUrgent: boolean): void {
    if (!this.deltas.isHeard) return;
    this.#removed.delete(entry.record.id);
    this.#changed.add(entry);
    this.#sendIn(isUrgent ? URGENT_MS : PROGRESS_MS);
  }

  removed(entry: Entry): void {
    if (!this.deltas.isHeard) return;
    this.#changed.delete(entry);
    this.#removed.add(entry.record.id);
    this.#sendIn(URGENT_MS);
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#dueAt = -Infinity;
  }

  #sendIn(delayMs: number): void {
    const dueAt = performance.now() + delayMs;
    if (dueAt >= this.#dueAt) return;
    clearTimeout(this.#timer);
    this.#dueAt = dueAt;
    this.#timer = setTimeout(() => this.#send(), delayMs);
  }

  #send(): void {
    const changed = [...this.#changed];
    const removed = [...this.#removed];
    this.#changed.clear();
    this.#removed.clear();
    this.#dueAt = Infinity;
    // A stalled download reports nothing, yet its speed must be seen to fall.
    for (const entry of changed) if (entry.run) this.changed(entry, false);
    this.deltas.emit({ changed: changed.map(viewOf), removed });
  }
}
