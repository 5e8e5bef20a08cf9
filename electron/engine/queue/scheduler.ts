import { scheduleAt, strictestLimit } from "../../../shared/schedule";
import { MAX_PARALLEL, type Settings, slotsOf } from "../../../shared/settings";
import { MINUTE, SECOND } from "../../../shared/units";
import type { Hosts } from "../net/hosts";
import type { Entry, Hold } from "./entry";
import { Heap } from "./heap";
import { Line } from "./line";
import type { Registry } from "./registry";
import { Slots } from "./slots";

/** Finishing needs no slot, but a slow disk must not pile up open files without end. */
const MAX_FINISHING = 400;
/** Timers stand still in sleep and ignore clock changes, so the clock is read at least this often. */
const LONGEST_NAP_MS = 15 * SECOND;

const stoppable = (entries: Iterable<Entry>): Entry[] =>
  [...entries]
    .filter(({ priority }) => priority !== "now")
    .sort((a, b) => a.record.position - b.record.position);

export interface SchedulerParts {
  registry: Registry;
  hosts: Hosts;
  settings(): Settings;
  start(entry: Entry): void;
  /** Stops a running download and puts it back in line. */
  requeue(entry: Entry): void;
  setSpeedLimit(limit: number): void;
}

/** Decides what runs when, and does nothing else. */
export class Scheduler {
  readonly #line = new Line();
  /** Entries that wait for a time, and hosts that are held until one. */
  readonly #timed = new Heap<Entry | string>();
  /** For each held host, the entries that were passed over. */
  readonly #parked = new Map<string, { hold: Hold; entries: Set<Entry> }>();
  readonly #slots: Slots;
  readonly #finishing = new Set<Entry>();
  #speedLimit = 0;
  #timer: NodeJS.Timeout | undefined;
  #isPlanned = false;
  #isClosed = false;

  constructor(private readonly parts: SchedulerParts) {
    this.#slots = new Slots(this.#line, parts.hosts.widths);
    parts.registry.moved.on((entry) => this.#file(entry));
  }

  get active(): ReadonlySet<Entry> {
    return this.#slots.active;
  }

  hasSlot(entry: Entry): boolean {
    return this.#slots.has(entry);
  }

  /** Whether the slots and the schedule allow one more download. */
  get hasRoom(): boolean {
    const settings = this.parts.settings();
    return (
      this.#slots.holders.length < slotsOf(settings) &&
      scheduleAt(settings.schedule, new Date()).running
    );
  }

  /** Resolves once a download that has turned out large may go on. */
  claimSlot(entry: Entry, signal: AbortSignal): Promise<void> {
    this.plan();
    return this.#slots.claim(entry, signal);
  }

  /** The downloads of a host that wait for nothing but their turn, or for that host. */
  waitingFor(host: string): Entry[] {
    return [...(this.#parked.get(host)?.entries ?? []), ...this.#line.waitingFor(host)];
  }

  /** Starts no further download from a host during a hold. Other hosts go on. */
  holdHost(host: string, hold: Hold): void {
    this.#parked.set(host, { hold, entries: this.#parked.get(host)?.entries ?? new Set() });
    this.#timed.set(host, hold.until);
    this.plan();
  }

  releaseHost(host: string): void {
    const parked = this.#parked.get(host)?.entries ?? [];
    this.#parked.delete(host);
    this.#timed.delete(host);
    for (const entry of parked) this.#file(entry);
  }

  /** Looks at the queue again, once the changes under way are complete. */
  plan(): void {
    if (this.#isPlanned) return;
    this.#isPlanned = true;
    queueMicrotask(() => {
      if (!this.#isClosed) this.#decide();
      this.#isPlanned = false;
    });
  }

  /** Takes back slots that the settings no longer allow. */
  trimToSlots(): void {
    for (const entry of stoppable(this.#slots.holders).slice(slotsOf(this.parts.settings())))
      this.parts.requeue(entry);
    this.plan();
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  #file(entry: Entry): void {
    const { state, startAt } = entry.record;
    if (entry.hold) this.#showHold(entry, undefined);
    this.#line.delete(entry);
    this.#timed.delete(entry);
    if (state.kind !== "active" || !this.parts.registry.has(entry)) this.#slots.leave(entry);
    this.#finishing.delete(entry);
    this.plan();
    if (!this.parts.registry.has(entry)) return;
    if (state.kind === "active") this.#slots.enter(entry, true);
    else if (state.kind === "finishing") this.#finishing.add(entry);
    else if (state.kind === "waiting") this.#timed.set(entry, state.until);
    else if (state.kind !== "queued") return;
    else if (startAt !== null && startAt > Date.now()) this.#timed.set(entry, startAt);
    else this.#line.add(entry);
  }

  #decide(): void {
    const settings = this.parts.settings();
    const { schedule, speedLimit } = settings;
    const verdict = scheduleAt(schedule, new Date());
    const limit = strictestLimit([speedLimit, verdict.speedLimit]);
    if (limit !== this.#speedLimit) this.parts.setSpeedLimit((this.#speedLimit = limit));
    if (!verdict.running) for (const entry of stoppable(this.active)) this.parts.requeue(entry);
    this.#admitDue();

    const mayStart = verdict.running && this.#finishing.size < MAX_FINISHING;
    this.#fillSlots(mayStart ? slotsOf(settings) : 0);
    // Under a speed limit, more at once would only make each slower.
    if (mayStart && settings.parallel === 0 && limit === 0) this.#startSmallFiles();
    this.#setAlarm(schedule.length > 0);
  }

  #fillSlots(count: number): void {
    for (;;) {
      const isFree = this.#slots.holders.length < count;
      if (isFree && this.#slots.grantNext()) continue;
      const entry = this.#line.first;
      if (!entry || (!isFree && entry.priority !== "now")) return;
      this.#start(entry, true);
    }
  }

  #startSmallFiles(): void {
    // A download is counted by its host only once its request is made, which is a moment later.
    const started = new Map<string, number>();
    const hasRoom = (host: string): boolean =>
      this.#slots.hasRoomAt(host) && this.parts.hosts.room(host, 0) > (started.get(host) ?? 0);
    while (this.#slots.besideCount < MAX_PARALLEL) {
      const entry = this.#line.firstSmall(hasRoom);
      if (!entry) return;
      const { host } = this.#line.laneFor(entry);
      started.set(host, (started.get(host) ?? 0) + 1);
      this.#start(entry, false);
    }
  }

  #start(entry: Entry, hasSlot: boolean): void {
    const parked = this.#parked.get(this.#line.laneFor(entry).host);
    if (parked && entry.priority !== "now") {
      this.#line.delete(entry);
      parked.entries.add(entry);
      return this.#showHold(entry, parked.hold);
    }
    this.#slots.enter(entry, hasSlot);
    this.#line.delete(entry);
    this.parts.start(entry);
  }

  #showHold(entry: Entry, hold: Hold | undefined): void {
    entry.hold = hold;
    this.parts.registry.touch(entry, true);
  }

  #admitDue(): void {
    for (let due; (due = this.#timed.first) && due.key <= Date.now();) {
      const { item } = due;
      if (typeof item === "string") this.releaseHost(item);
      else if (item.record.state.kind === "waiting")
        this.parts.registry.setState(item, { kind: "queued" });
      else this.#file(item);
    }
  }

  #setAlarm(hasSchedule: boolean): void {
    clearTimeout(this.#timer);
    const now = Date.now();
    const nextMinute = hasSchedule ? now - (now % MINUTE) + MINUTE : Infinity;
    const next = Math.min(this.#timed.first?.key ?? Infinity, nextMinute);
    if (next < Infinity)
      this.#timer = setTimeout(() => this.plan(), Math.min(next - now, LONGEST_NAP_MS));
  }
}
