import { extensionOf } from "../../../shared/categories";
import { describe } from "../kinds";
import { isSmall } from "../kinds/kind";
import type { Entry } from "./entry";
import { Heap } from "./heap";

const PRIORITY_OFFSET = { now: -2e9, first: -1e9, normal: 0 };
/** So many files of a lane must have been small before the next is expected to be. */
const FIRST_PROOF = 3;
/** And so many in a row, once one has been large. */
const LATER_PROOF = 32;

/** Downloads of one host that are alike: known to be small, known not to be, or of one extension. */
export class Lane {
  readonly waiting = new Heap<Entry>();
  running = 0;
  /** Those that run without a slot. */
  beside = 0;
  /** Those of them that have turned out to be large. */
  misjudged = 0;
  #trust = -FIRST_PROOF;

  constructor(
    readonly key: string,
    readonly host: string,
    private readonly sizes: "small" | "large" | "unknown",
  ) {}

  /** Whether its next download may start without a slot. Each small file earns one more guess. */
  get expectsSmall(): boolean {
    if (this.sizes === "large" || this.misjudged > 0) return false;
    return this.sizes === "small" || this.beside < this.#trust;
  }

  learn(wasSmall: boolean): void {
    this.#trust = wasSmall ? this.#trust + 1 : -LATER_PROOF;
  }
}

/** The downloads that wait their turn: in one order for the slots, and by lane for the small ones. */
export class Line {
  readonly #lanes = new Map<string, Map<string, Lane>>();
  readonly #laneOf = new Map<Entry, Lane>();
  readonly #heads = new Heap<Lane>();
  readonly #small = new Set<Lane>();

  get first(): Entry | undefined {
    return this.#heads.first?.item.waiting.first?.item;
  }

  /** The earliest that is expected to be small, among the hosts that have room. */
  firstSmall(hasRoom: (host: string) => boolean): Entry | undefined {
    let best: { key: number; item: Entry } | undefined;
    for (const { waiting, host } of this.#small) {
      const { first } = waiting;
      if (first && first.key < (best?.key ?? Infinity) && hasRoom(host)) best = first;
    }
    return best?.item;
  }

  waitingFor(host: string): Entry[] {
    return [...(this.#lanes.get(host)?.values() ?? [])].flatMap(({ waiting }) => waiting.items);
  }

  add(entry: Entry): void {
    const lane = this.laneFor(entry);
    this.#laneOf.set(entry, lane);
    lane.waiting.set(entry, entry.record.position + PRIORITY_OFFSET[entry.priority]);
    this.review(lane);
  }

  delete(entry: Entry): void {
    const lane = this.#laneOf.get(entry);
    if (!lane) return;
    this.#laneOf.delete(entry);
    lane.waiting.delete(entry);
    this.review(lane);
  }

  laneFor(entry: Entry): Lane {
    const known = this.#laneOf.get(entry);
    if (known) return known;
    const { host, record } = entry;
    const { size, video, walk } = describe(record.detail);
    const sizes =
      video || walk ? "large" : size === null ? "unknown" : isSmall(size) ? "small" : "large";
    // Numbers, as in `.001` and `.r17`, make no other kind of file.
    const key = sizes === "unknown" ? `.${extensionOf(record.name).replaceAll(/\d/g, "")}` : sizes;
    const lanes = this.#lanes.get(host) ?? new Map<string, Lane>();
    const lane = lanes.get(key) ?? new Lane(key, host, sizes);
    this.#lanes.set(host, lanes.set(key, lane));
    return lane;
  }

  /** Call after any change to a lane. */
  review(lane: Lane): void {
    const { first } = lane.waiting;
    if (first) this.#heads.set(lane, first.key);
    else this.#heads.delete(lane);
    if (first && lane.expectsSmall) this.#small.add(lane);
    else this.#small.delete(lane);
    if (first || lane.running > 0) return;
    const lanes = this.#lanes.get(lane.host);
    if (lanes?.delete(lane.key) && lanes.size === 0) this.#lanes.delete(lane.host);
  }
}
