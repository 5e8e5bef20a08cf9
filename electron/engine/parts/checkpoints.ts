import { dirname } from "node:path";
import { MiB } from "../../../shared/units";
import { Signal, grouped } from "../concurrency";
import { syncFolder } from "../disk/io";
import type { PartFile } from "./part-file";
import type { PartOwner } from "./owner";
import { ignore } from "../system-error";

const INTERVAL_MS = 300;
/** Syncing as bytes come keeps the disk working beside the network, and the last sync short. */
const EARLY_AFTER = 8 * MiB;
/** Past both of these, sockets wait: a crash would cost more than a second of data. */
const SLOW_SYNC_MS = 400;
const MOST_UNSYNCED = 32 * MiB;

/** Bytes before claims: the record names a range only after the sync that made it safe. */
export class Checkpoints {
  /** Fires after each checkpoint, whether it worked or not. */
  readonly settled = new Signal();
  failure: { error: unknown } | undefined;
  readonly #takeInTurn = grouped(() => this.#take());
  #latest: Promise<void> | undefined;
  #snapshotSize: number;
  #busySince: number | undefined;
  #isFolderSynced = false;
  #isStopped = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly owner: PartOwner,
    private readonly part: PartFile,
    private readonly size: () => number | null,
  ) {
    this.#snapshotSize = part.written.size;
    part.writes.settled.on(() => this.#consider());
  }

  get isBehind(): boolean {
    if (this.#busySince === undefined || this.#unsynced < MOST_UNSYNCED) return false;
    return performance.now() - this.#busySince > SLOW_SYNC_MS;
  }

  /** Claims all that has been written so far. */
  take(): Promise<void> {
    const taken = this.#takeInTurn();
    this.#latest = taken.catch(ignore);
    return taken;
  }

  /** Waits for a checkpoint that is under way, and starts no more by itself. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    await this.#latest;
  }

  get #unsynced(): number {
    return this.part.written.size - this.#snapshotSize;
  }

  #consider(): void {
    if (this.#isStopped || this.failure || this.#unsynced <= 0) return;
    const start = (): void => void this.take();
    if (this.#unsynced >= EARLY_AFTER && this.#busySince === undefined) start();
    else this.#timer ??= setTimeout(start, INTERVAL_MS);
  }

  async #take(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#busySince = performance.now();
    this.#snapshotSize = this.part.written.size;
    try {
      const safe = await this.part.sync();
      await this.part.length.checkIntact();
      // A file that is whole by its first checkpoint is about to have its folder synced anyway.
      const isWhole = this.#snapshotSize === this.size();
      if (!this.#isFolderSynced && !isWhole)
        await syncFolder(this.owner.disk, dirname(this.part.path));
      this.#isFolderSynced = true;
      this.owner.record.chunks = safe;
      this.owner.save();
    } catch (error) {
      this.failure ??= { error };
      throw error;
    } finally {
      this.#busySince = undefined;
      this.settled.emit();
      this.#consider();
    }
  }
}
