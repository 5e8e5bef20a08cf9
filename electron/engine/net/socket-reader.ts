import type { OnReadOpts, Socket } from "node:net";
import { KiB, MiB } from "../../../shared/units";
import { BufferPool } from "../blocks";

/** What the reader of a socket is doing. */
export interface Reading {
  mayLend(this: void): boolean;
  isPaused(this: void): boolean;
}

export const NEVER_LENDS: Reading = { mayLend: () => false, isPaused: () => false };

/** Most heads end within this, so the rest of the read that brought one can be lent. */
const HEAD_BYTES = 2 * KiB;

const buffers = new BufferPool(256 * KiB, 4 * MiB);

interface SocketReader {
  onread: OnReadOpts;
  /** Call once the socket has closed. */
  release(this: void): void;
}

/**
 * Reads a socket into one buffer, again and again. Left to itself, Node allocates for every read, and
 * collecting those buffers costs more than all the rest of a fast download. While `mayLend` holds,
 * undici is handed the buffer itself, and must be done with it at once; at other times, a copy.
 */
export function readInPlace({ mayLend, isPaused }: Reading): SocketReader {
  const buffer = buffers.take();
  function callback(this: Socket, length: number): boolean {
    const copied = !mayLend() && length > HEAD_BYTES ? HEAD_BYTES : 0;
    if (copied > 0) {
      this.push(Buffer.from(buffer.subarray(0, copied)));
      this.emit("readable");
    }
    const bytes = buffer.subarray(copied, length);
    if (!mayLend() || this.readableLength > 0) return this.push(Buffer.from(bytes));
    this.push(bytes);
    this.emit("readable");
    if (this.readableLength === 0) return !isPaused();
    // The reply was paused part-way, so the rest must outlive the next read.
    const rest: unknown = this.read();
    if (rest instanceof Buffer) this.unshift(Buffer.from(rest));
    return false;
  }
  return { onread: { buffer, callback }, release: () => buffers.giveBack([buffer]) };
}
