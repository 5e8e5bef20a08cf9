import { DEFAULT_SLOTS } from "../../../shared/settings";
import { SECOND } from "../../../shared/units";
import { Recent } from "./recent";

/**
 * New sockets in one round trip, which at first is no more than there are: the smallest listen
 * backlog in common use, Python's, is five, and such a server shows by then that it keeps none alive.
 */
const STEP = 8;
/** After so many replies in a row on new sockets, a server is taken to keep none alive. */
const SOCKET_CREDIT = 16;
/** How long a width that was too much is stayed below. */
const CALM_MS = 15 * SECOND;
/** Refusals that follow each other this closely are of one crowd. */
const CROWD_MS = 100;

interface Width {
  files: number;
  narrowedAt: number;
  /** Undefined where the protocol says nothing of its sockets. */
  socketCredit: number | undefined;
}

/** How many small files each host is asked for at once. It is found by trial, from the default slots up. */
export class Widths {
  readonly #widths = new Recent<Width>(1000);

  constructor(private readonly most: number) {}

  of(host: string): number {
    return Math.floor(this.#width(host).files);
  }

  /** A small file has arrived. */
  widen(host: string): void {
    const width = this.#width(host);
    if (width.socketCredit === 0 || Date.now() - width.narrowedAt < CALM_MS) return;
    width.files = Math.min(this.most, width.files + Math.min(1, STEP / Math.floor(width.files)));
  }

  /** A first request was refused or cut off, perhaps for being one of too many. */
  narrow(host: string): void {
    const width = this.#width(host);
    if (Date.now() - width.narrowedAt < CROWD_MS) return;
    width.files = Math.max(DEFAULT_SLOTS, width.files / 2);
    width.narrowedAt = Date.now();
  }

  /**
   * Where every request needs a new socket, more of them could overflow the listen backlog. No
   * refusal tells of that, and each lost packet costs a second, so such a host is not widened.
   */
  noteSocket(host: string, isNew: boolean): void {
    const width = this.#width(host);
    width.socketCredit = isNew ? Math.max(0, (width.socketCredit ?? 0) - 1) : SOCKET_CREDIT;
    if (width.socketCredit === 0) width.files = DEFAULT_SLOTS;
  }

  #width(host: string): Width {
    return this.#widths.ensure(host, () => ({
      files: DEFAULT_SLOTS,
      narrowedAt: -Infinity,
      socketCredit: undefined,
    }));
  }
}
