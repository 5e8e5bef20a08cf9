import { setTimeout as sleep } from "node:timers/promises";
import { SluiceError } from "../../../../shared/problems";
import { SECOND } from "../../../../shared/units";
import { Signal } from "../../concurrency";
import { ignore } from "../../system-error";
import type { Errand } from "./errand";
import { type Refused, busy, isRefused } from "./refused";

/** Short, because a server may allow a user one login, and another program may want it. */
const IDLE_MS = 5 * SECOND;
/** For this long, a password that was refused is not sent again for the next download in the queue. */
const REFUSAL_MS = 5 * SECOND;
/** How long a server may go on counting a login that has closed. */
const LINGER_MS = SECOND;
const MOST_ACCOUNTS = 64;

/** A connection that is signed in. */
export interface Connection {
  readonly isOpen: boolean;
  close(): void;
}

export interface Wish<Kind> {
  /** The route and the login. */
  key: string;
  /** Until a login has worked it is tried by one connection alone, unless there is no secret in it. */
  isAnonymous?: boolean;
  /** How many may be signing in at once. */
  mostConnecting: number;
  /** Whether a connection suits, that `users` other requests are on. `isFull` when no more are to be had. */
  suits(connection: Kind, users: number, isFull: boolean): boolean;
  connect(): Promise<Kind>;
}

export interface Lease<Kind> {
  readonly connection: Kind;
  /** Keeps the connection after the work has returned, until the returned function is called. */
  keep(): (settled?: Promise<void>) => void;
  /** It is closed when its requests have ended. */
  retire(): void;
}

interface Slot<Kind> {
  connection: Kind;
  users: number;
  /** Its last request is over, and it will be free in a moment. */
  isSettling: boolean;
  isRetired: boolean;
  timer?: NodeJS.Timeout;
}

/** The connections of one login on one server. */
class Account<Kind extends Connection> {
  readonly slots = new Set<Slot<Kind>>();
  readonly changed = new Signal();
  connecting = 0;
  waiting = 0;
  isProven = false;
  /** How many connections the server has been seen to allow. */
  limit = Infinity;
  closedAt = -Infinity;
  refusal: { error: Refused; at: number } | undefined;

  constructor(readonly host: string) {}

  drop(slot: Slot<Kind>): void {
    clearTimeout(slot.timer);
    slot.connection.close();
    if (this.slots.delete(slot)) this.closedAt = performance.now();
    if (this.slots.size === 0) this.limit = Infinity;
    this.changed.emit();
  }

  choose(wish: Wish<Kind>): Slot<Kind> | undefined {
    let best: Slot<Kind> | undefined;
    for (const slot of this.slots) {
      const { connection, users, isSettling, isRetired } = slot;
      if (!connection.isOpen) this.drop(slot);
      else if (isSettling || isRetired || users >= (best?.users ?? Infinity)) continue;
      else if (wish.suits(connection, users, this.slots.size >= this.limit)) best = slot;
    }
    return best;
  }

  /** Whether a connection is on its way that is better waited for than joined by another. */
  isWorthWaiting({ isAnonymous, mostConnecting }: Wish<Kind>): boolean {
    if (this.connecting >= (this.isProven || isAnonymous ? mostConnecting : 1)) return true;
    return [...this.slots].filter(({ isSettling }) => isSettling).length > this.waiting;
  }
}

/** Keeps connections signed in across ranges and across downloads. */
export class Pool<Kind extends Connection> {
  readonly #accounts = new Map<string, Account<Kind>>();

  async use<Result>(
    errand: Errand,
    wish: Wish<Kind>,
    work: (lease: Lease<Kind>) => Promise<Result>,
  ): Promise<Result> {
    for (;;) {
      const account = this.#account(wish.key, errand.url.host);
      const { slot, isKept } = await this.#acquire(account, wish, errand);
      const lease = leaseOf(account, slot);
      const release = lease.keep();
      try {
        return await work(lease);
      } catch (error) {
        // A kept connection that fails at once was closed while idle, which says nothing of the server.
        const isLost = error instanceof SluiceError && error.code === "connection-lost";
        const wasStale = isKept && !slot.connection.isOpen && (isLost || isRefused(error, "busy"));
        if (!wasStale || errand.signal.aborted) throw error;
      } finally {
        release();
      }
    }
  }

  /** Closes the connections to a host that no request is on. */
  hangUp(host: string, spared?: Account<Kind>): void {
    for (const account of this.#accounts.values()) {
      if (account.host !== host || account === spared) continue;
      for (const slot of account.slots) if (slot.users === 0) account.drop(slot);
    }
  }

  /** No connection is used for another request, and no refusal is remembered. */
  reset(): void {
    for (const account of this.#accounts.values()) {
      account.refusal = undefined;
      for (const slot of account.slots) slot.isRetired = true;
      this.hangUp(account.host);
    }
  }

  #account(key: string, host: string): Account<Kind> {
    const known = this.#accounts.get(key);
    if (known) return known;
    if (this.#accounts.size >= MOST_ACCOUNTS)
      for (const [other, { slots, connecting, waiting }] of this.#accounts)
        if (slots.size + connecting + waiting === 0) this.#accounts.delete(other);
    const account = new Account<Kind>(host);
    this.#accounts.set(key, account);
    return account;
  }

  async #acquire(
    account: Account<Kind>,
    wish: Wish<Kind>,
    errand: Errand,
  ): Promise<{ slot: Slot<Kind>; isKept: boolean }> {
    const { signal } = errand;
    let turnedAway: Refused | undefined;
    for (let tries = 0; ;) {
      signal.throwIfAborted();
      const kept = account.choose(wish);
      if (kept) return { slot: taken(kept), isKept: true };
      const { refusal } = account;
      if (refusal && performance.now() - refusal.at < REFUSAL_MS) throw refusal.error;
      if (account.isWorthWaiting(wish)) {
        account.waiting++;
        await account.changed.next(signal).finally(() => account.waiting--);
      } else if (turnedAway) {
        this.hangUp(account.host, account);
        if (!this.#hasJustClosed(account.host) || ++tries > 3) throw turnedAway;
        await sleep(50 * 2 ** tries, undefined, { signal });
        turnedAway = undefined;
      } else {
        const result = await this.#connect(account, wish, errand.url);
        if ("connection" in result) return { slot: result, isKept: false };
        turnedAway = result;
      }
    }
  }

  /** A connection that is taken, or the refusal of a server that has enough of them. */
  async #connect(
    account: Account<Kind>,
    wish: Wish<Kind>,
    url: URL,
  ): Promise<Slot<Kind> | Refused> {
    account.connecting++;
    try {
      const connection = await wish.connect();
      const slot = { connection, users: 1, isSettling: false, isRetired: false };
      account.isProven = true;
      account.slots.add(slot);
      return slot;
    } catch (error) {
      const hasOthers = account.slots.size > 0;
      const isLost = error instanceof SluiceError && error.code === "connection-lost";
      const isDenied = isRefused(error, "sign-in");
      // Servers at their limit also hang up without a word, or call a good password wrong.
      const isCrowd =
        (isLost && hasOthers) ||
        (isDenied && account.isProven && (hasOthers || this.#hasJustClosed(account.host)));
      if (isCrowd || isRefused(error, "busy")) {
        if (hasOthers) account.limit = account.slots.size;
        return isRefused(error, "busy") ? error : busy(url, "(it takes no further login)");
      }
      if (isDenied) {
        account.isProven = false;
        account.refusal = { error, at: performance.now() };
      }
      throw error;
    } finally {
      account.connecting--;
      account.changed.emit();
    }
  }

  #hasJustClosed(host: string): boolean {
    return [...this.#accounts.values()].some(
      (account) => account.host === host && performance.now() - account.closedAt < LINGER_MS,
    );
  }
}

function taken<Kind>(slot: Slot<Kind>): Slot<Kind> {
  clearTimeout(slot.timer);
  slot.users++;
  return slot;
}

function leaseOf<Kind extends Connection>(account: Account<Kind>, slot: Slot<Kind>): Lease<Kind> {
  const { connection } = slot;
  let keepers = 0;
  let settling: Promise<void> | undefined;
  const free = (): void => {
    slot.isSettling = false;
    if (!connection.isOpen || (slot.users === 0 && slot.isRetired)) return account.drop(slot);
    if (slot.users === 0) slot.timer = setTimeout(() => account.drop(slot), IDLE_MS).unref();
    account.changed.emit();
  };
  const release = (settled?: Promise<void>): void => {
    settling ??= settled?.catch(() => connection.close());
    if (--keepers > 0) return;
    slot.users--;
    if (!settling || slot.isRetired) return free();
    slot.isSettling = true;
    settling.then(free, ignore);
  };
  return {
    connection,
    keep() {
      keepers++;
      return release;
    },
    retire: () => (slot.isRetired = true),
  };
}
