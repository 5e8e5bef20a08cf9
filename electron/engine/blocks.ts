import { KiB, MiB } from "../../shared/units";

/**
 * Buffers of one size that are used again. One that has lived for a while is freed only by a full
 * garbage collection, so dropping them would let memory climb for minutes.
 */
export class BufferPool {
  readonly #bytes: number;
  readonly #mostSpare: number;
  readonly #spare: Buffer[] = [];

  constructor(bytes: number, mostSpareBytes: number) {
    this.#bytes = bytes;
    this.#mostSpare = mostSpareBytes / bytes;
  }

  take(): Buffer {
    return this.#spare.pop() ?? Buffer.allocUnsafeSlow(this.#bytes);
  }

  giveBack(buffers: readonly Buffer[]): void {
    for (const buffer of buffers)
      if (this.#spare.length < this.#mostSpare) this.#spare.push(buffer);
  }
}

export const BLOCK_BYTES = 64 * KiB;

/** Memory for bytes on their way to the disk. */
export const blockPool = new BufferPool(BLOCK_BYTES, 16 * MiB);
