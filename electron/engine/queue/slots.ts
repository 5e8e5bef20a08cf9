import { untilAborted } from "../concurrency";
import { describe } from "../kinds";
import { STAND_BY_MS, isSmall } from "../kinds/kind";
import type { Widths } from "../net/widths";
import { type Entry, isWalk } from "./entry";
import type { Lane, Line } from "./line";

interface Seat {
  lane: Lane;
  hasSlot: boolean;
  isLarge: boolean;
}

/** The active downloads: which of them hold a slot, and which run beside those, being small. */
export class Slots {
  readonly active = new Set<Entry>();
  readonly #seats = new Map<Entry, Seat>();
  readonly #holders = new Set<Entry>();
  readonly #standingBy = new Map<Entry, () => void>();
  /** For each host, its downloads that are small or may yet be. */
  readonly #light = new Map<string, number>();

  constructor(
    private readonly line: Line,
    private readonly widths: Widths,
  ) {}

  /** A folder's walk lasts as long as it finds files, so it must leave its slot to them. A preview is in no list. */
  get holders(): Entry[] {
    return [...this.#holders].filter((entry) => !isWalk(entry) && !entry.preview);
  }

  get besideCount(): number {
    return this.active.size - this.#holders.size;
  }

  has(entry: Entry): boolean {
    return this.#seats.get(entry)?.hasSlot ?? true;
  }

  hasRoomAt(host: string): boolean {
    return (this.#light.get(host) ?? 0) < this.widths.of(host);
  }

  enter(entry: Entry, hasSlot: boolean): void {
    if (this.active.has(entry)) return;
    const seat = { lane: this.line.laneFor(entry), hasSlot, isLarge: isWalk(entry) };
    this.active.add(entry);
    this.#seats.set(entry, seat);
    seat.lane.running++;
    this.#count(entry, seat, 1);
  }

  leave(entry: Entry): void {
    const seat = this.#seats.get(entry);
    if (!seat) return;
    const { state, detail } = entry.record;
    if (state.kind === "finishing" || state.kind === "done") {
      const wasSmall = isSmall(describe(detail).size);
      seat.lane.learn(wasSmall);
      if (wasSmall) this.widths.widen(seat.lane.host);
    }
    this.active.delete(entry);
    this.#seats.delete(entry);
    this.#standingBy.delete(entry);
    seat.lane.running--;
    this.#count(entry, seat, -1);
  }

  /** Resolves once a download that has turned out large may go on. */
  async claim(entry: Entry, signal: AbortSignal): Promise<void> {
    const seat = this.#seats.get(entry);
    if (!seat) return;
    // Without a length it may still be small, which its end will tell.
    if (describe(entry.record.detail).size !== null) seat.lane.learn(false);
    if (seat.hasSlot && describe(entry.record.detail).size === null) return;
    this.#change(entry, { isLarge: true });
    if (seat.hasSlot) return;
    const granted = new Promise<void>((resolve) => this.#standingBy.set(entry, resolve));
    const timer = setTimeout(() => this.#grant(entry), STAND_BY_MS);
    await untilAborted(granted, signal).finally(() => clearTimeout(timer));
  }

  /** Gives a free slot to the earliest download that stands by, if there is one. */
  grantNext(): boolean {
    const [entry] = [...this.#standingBy.keys()].sort(
      (a, b) => a.record.position - b.record.position,
    );
    if (entry) this.#grant(entry);
    return entry !== undefined;
  }

  #grant(entry: Entry): void {
    this.#change(entry, { hasSlot: true });
    this.#standingBy.get(entry)?.();
    this.#standingBy.delete(entry);
  }

  #change(entry: Entry, change: Partial<Seat>): void {
    const seat = this.#seats.get(entry);
    if (!seat) return;
    this.#count(entry, seat, -1);
    this.#count(entry, Object.assign(seat, change), 1);
  }

  #count(entry: Entry, { lane, hasSlot, isLarge }: Seat, by: 1 | -1): void {
    if (hasSlot && by > 0) this.#holders.add(entry);
    else this.#holders.delete(entry);
    if (!hasSlot) lane.beside += by;
    if (!hasSlot && isLarge) lane.misjudged += by;
    const light = (this.#light.get(lane.host) ?? 0) + (isLarge ? 0 : by);
    if (light > 0) this.#light.set(lane.host, light);
    else this.#light.delete(lane.host);
    this.line.review(lane);
  }
}
