import { fdatasync, fstatSync, fsyncSync, openSync, writeSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import type { StreamTargetChunk } from "mediabunny";

/** Syncing as the file grows leaves little to wait for at its end. */
const SYNC_EVERY_BYTES = 4 * 1024 * 1024;

/** The joined file. It is closed as the worker exits. */
export class Target {
  readonly #descriptor: number;
  readonly #syncEvery: number;
  #unsynced = 0;
  #syncing: Promise<void> | undefined;
  #error: unknown;

  constructor(path: string, isLive: boolean) {
    this.#descriptor = openSync(path, "w");
    this.#syncEvery = isLive ? 1 : SYNC_EVERY_BYTES;
  }

  async write({ data, position }: StreamTargetChunk): Promise<void> {
    try {
      for (let at = 0; at < data.length && !this.#error;)
        at += writeSync(this.#descriptor, data, at, data.length - at, position + at);
    } catch (error) {
      this.#error = error;
    }
    this.#unsynced += data.length;
    this.#syncIfDue();
    // All else here is synchronous, and would keep the end of a sync from being noticed.
    await setImmediate();
  }

  /** A stream would only bring up an error with the next write, and there may be none. */
  throwIfFailed(): void {
    if (this.#error) throw this.#error;
  }

  /** Resolves to the size. */
  async finish(): Promise<number> {
    while (this.#syncing) await this.#syncing;
    this.throwIfFailed();
    fsyncSync(this.#descriptor);
    return fstatSync(this.#descriptor).size;
  }

  #syncIfDue(): void {
    if (this.#syncing || this.#unsynced < this.#syncEvery) return;
    this.#unsynced = 0;
    this.#syncing = new Promise((resolve) =>
      fdatasync(this.#descriptor, (error) => {
        this.#error ??= error;
        this.#syncing = undefined;
        this.#syncIfDue();
        resolve();
      }),
    );
  }
}
