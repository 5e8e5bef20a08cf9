import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../../shared/units";
import { Signal } from "../concurrency";
import { HostFull, HostHeld } from "./errors";
import { Widths } from "./widths";

/** Downloads add connections only while a host has fewer than this, or than one was told to use. */
const POLITE_CONNECTIONS = 32;
/** A limit that was learnt rises by one this often, since its cause may have passed. */
const RECOVERY_MS = 15 * SECOND;

/** How long a server may take to notice that a connection has closed. */
const NOTICE_MS = 50;

/** A download that has waited this long for a connection gives its slot to another. */
const TURN_MS = 10 * SECOND;

interface Host {
  open: number;
  /** For each download that waits for its first connection, whether others should make room. */
  waiting: Set<() => boolean>;
  limit: number;
  limitedAt: number;
  heldUntil: number;
  changed: Signal;
}

/** Each host's budget of connections, shared by all downloads. */
export class Hosts {
  readonly widths = new Widths(POLITE_CONNECTIONS);
  readonly #hosts = new Map<string, Host>();
  #open = 0;

  /** No request is under way to any host. */
  get areIdle(): boolean {
    return this.#open === 0;
  }

  /** Counts a request until the returned function is called. */
  enter(name: string): () => void {
    const host = this.#host(name);
    if (host.heldUntil > Date.now()) throw new HostHeld(name, host.heldUntil);
    host.open++;
    this.#open++;
    host.changed.emit();
    return () => {
      host.open--;
      this.#open--;
      host.changed.emit();
      const isBlank = host.limit === Infinity && host.heldUntil <= Date.now();
      if (host.open + host.waiting.size === 0 && isBlank) this.#hosts.delete(name);
    };
  }

  /**
   * Waits until a download may open its first connection, then starts `request`. One that was
   * turned away beside `refusedAt` others waits until that number changes.
   */
  async inTurn<Result>(
    name: string,
    signal: AbortSignal,
    refusedAt: number,
    request: () => Promise<Result>,
  ): Promise<Result> {
    const host = this.#host(name);
    // When more have got in since, the number was not the reason, which is worth finding out at once.
    const isFull = (): boolean => host.open >= limitOf(host) || host.open === refusedAt;
    // A lone connection that is merely suspected of being the reason must be free to grow.
    const crowds = (): boolean => isFull() && (refusedAt > 1 || host.limit < Infinity);
    let timer: NodeJS.Timeout | undefined;
    let isOverdue = false;
    host.waiting.add(crowds);
    try {
      while (isFull()) {
        timer ??= setTimeout(() => {
          isOverdue = true;
          host.changed.emit();
        }, TURN_MS);
        await host.changed.next(signal);
        if (isOverdue && isFull()) throw new HostFull(name);
        if (refusedAt < Infinity) await sleep(NOTICE_MS, undefined, { signal });
      }
    } finally {
      clearTimeout(timer);
      host.waiting.delete(crowds);
    }
    return request();
  }

  /** Whether a download waits for its first connection, so that others should give one up. */
  isCrowded(name: string): boolean {
    return [...(this.#hosts.get(name)?.waiting ?? [])].some((crowds) => crowds());
  }

  /** How many further connections a download that wants `wanted` in all may open now. */
  room(name: string, wanted: number): number {
    const host = this.#host(name);
    if (host.heldUntil > Date.now() || this.isCrowded(name)) return 0;
    const limit = Math.min(limitOf(host), Math.max(POLITE_CONNECTIONS, wanted));
    return Math.max(0, limit - host.open - host.waiting.size);
  }

  hasLimit(name: string): boolean {
    return (this.#hosts.get(name)?.limit ?? Infinity) < Infinity;
  }

  openTo(name: string): number {
    return this.#hosts.get(name)?.open ?? 0;
  }

  /** A request was turned away beside `open` others. Returns the new limit, unless there were none. */
  stepDown(name: string, open: number = this.openTo(name)): number | undefined {
    if (open === 0) return undefined;
    const host = this.#host(name);
    host.limit = Math.min(limitOf(host), open);
    host.limitedAt = Date.now();
    return host.limit;
  }

  hold(name: string, until: number): void {
    const host = this.#host(name);
    host.heldUntil = Math.max(host.heldUntil, until);
  }

  /** The user has asked to try now. */
  release(name: string): void {
    const host = this.#hosts.get(name);
    if (host) host.heldUntil = 0;
  }

  #host(name: string): Host {
    let host = this.#hosts.get(name);
    if (!host) {
      host = {
        open: 0,
        waiting: new Set(),
        limit: Infinity,
        limitedAt: 0,
        heldUntil: 0,
        changed: new Signal(),
      };
      this.#hosts.set(name, host);
    }
    return host;
  }
}

const limitOf = ({ limit, limitedAt }: Host): number =>
  limit + Math.floor(Math.max(0, Date.now() - limitedAt) / RECOVERY_MS);
