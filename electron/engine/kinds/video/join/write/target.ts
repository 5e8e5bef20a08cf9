import { fdatasync, fstatSync, fsyncSync, openSync, writeSync, writevSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { lengthOf } from "./mp4-boxes";

/** Syncing as the file grows leaves little to wait for at its end. */
const SYNC_EVERY_BYTES = 4 * 1024 * 1024;

/** The joined file. It is closed as the worker exits. */
export class Target {
  readonly #descriptor: number;
  readonly #syncEvery: number;
  #unsynced = 0;
  #syncing: Promise<void> | undefined;
  #error: Error | null = null;

  constructor(path: string, isLive: boolean) {
    this.#descriptor = openSync(path, "w");
    this.#syncEvery = isLive ? 1 : SYNC_EVERY_BYTES;
  }

  async write(parts: Uint8Array[], position: number): Promise<void> {
    if (this.#error) throw this.#error;
    const length = lengthOf(parts);
    let written = length > 0 ? writevSync(this.#descriptor, parts, position) : 0;
    // A disk that fills up takes a part, and tells why only when it is given the rest.
    while (written < length)
      written += writeSync(
        this.#descriptor,
        Buffer.concat(parts),
        written,
        length - written,
        position + written,
      );
    this.#unsynced += length;
    this.#syncIfDue();
    // All else here is synchronous, and would keep the end of a sync from being noticed.
    if (this.#syncing) await setImmediate();
  }

  /** Resolves to the size. */
  async finish(): Promise<number> {
    while (this.#syncing) await this.#syncing;
    if (this.#error) throw this.#error;
    fsyncSync(this.#descriptor);
    return fstatSync(this.#descriptor).size;
  }

  /** Refuses writes that are still on their way. */
  abandon(): void {
    this.#error = new Error("The file was begun anew.");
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
