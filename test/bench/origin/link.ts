import { MiB } from "../../../shared/units";

const TICK_MS = 4;
/** After a longer stall of this process, the time is lost rather than made up in one burst. */
const MAX_CATCH_UP_MS = 100;

/** One reply on its way through a link. */
export interface Flow {
  /** Bytes a second. */
  rate: number;
  left(): number;
  /** The client is not reading, so its share goes to the others. */
  blocked(): boolean;
  send(bytes: number): void;
}

/** Shares a rate fairly among flows that each have a rate of their own. */
export class Link {
  readonly #rate: number;
  /** When each flow was last served. */
  readonly #flows = new Map<Flow, number>();
  #servedAt = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(rate: number) {
    this.#rate = rate;
  }

  add(flow: Flow): void {
    if (this.#flows.size === 0) {
      this.#servedAt = performance.now();
      this.#timer = setInterval(() => this.#serve(), TICK_MS);
    }
    this.#flows.set(flow, performance.now());
  }

  delete(flow: Flow): void {
    this.#flows.delete(flow);
    if (this.#flows.size === 0) clearInterval(this.#timer);
  }

  /** Allowances come from the clock and not from counting ticks, so late timers cost nothing. */
  #serve(): void {
    const now = performance.now();
    const allowance = (rate: number, since: number): number =>
      (rate * Math.min(now - since, MAX_CATCH_UP_MS)) / 1000;
    const demands = [...this.#flows]
      .map(([flow, since]) => {
        this.#flows.set(flow, now);
        const wanted = Math.min(flow.left(), allowance(flow.rate, since), 8 * MiB);
        return { flow, bytes: flow.blocked() ? 0 : wanted };
      })
      .toSorted((a, b) => a.bytes - b.bytes);

    let budget = allowance(this.#rate, this.#servedAt);
    this.#servedAt = now;
    for (const [index, { flow, bytes }] of demands.entries()) {
      const granted = Math.round(Math.min(bytes, budget / (demands.length - index)));
      budget -= granted;
      if (granted > 0) flow.send(granted);
    }
  }
}
