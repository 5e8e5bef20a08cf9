import type { OnReadOpts, Socket } from "node:net";
import { KiB } from "../../../shared/units";

/** What the reader of a socket is doing. */
export interface Reading {
  mayLend(this: void): boolean;
  isPaused(this: void): boolean;
}

const BUFFER_BYTES = 256 * KiB;

/**
 * Reads a socket into one buffer, again and again. Left to itself, Node allocates for every read, and
 * collecting those buffers costs more than all the rest of a fast download. While `mayLend` holds,
 * undici is handed the buffer itself, and must be done with it at once; at other times, a copy.
 */
export function intake({ mayLend, isPaused }: Reading): OnReadOpts {
  const buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  function callback(this: Socket, length: number): boolean {
    const bytes = buffer.subarray(0, length);
    if (!mayLend() || this.readableLength > 0) return this.push(Buffer.from(bytes));
    this.push(bytes);
    this.emit("readable");
    if (this.readableLength === 0) return !isPaused();
    // The reply was paused part-way, so the rest must outlive the next read.
    const rest: unknown = this.read();
    if (rest instanceof Buffer) this.unshift(Buffer.from(rest));
    return false;
  }
  return { buffer, callback };
}
