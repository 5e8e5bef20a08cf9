import type { TreeBatch } from "../../../shared/folder";
import type { DownloadId } from "../../../shared/model";
import type { Engine } from "../../engine/api";

interface Listing {
  batches: AsyncIterator<TreeBatch>;
  stopping: AbortController;
}

/** The folders that the page is reading. It asks for each batch, so none piles up. */
export class FolderListings {
  readonly #engine: Engine;
  readonly #open = new Map<number, Listing>();
  #lastKey = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  start(id: DownloadId): number {
    const stopping = new AbortController();
    const batches = this.#engine.listFolder(id, stopping.signal)[Symbol.asyncIterator]();
    this.#open.set(++this.#lastKey, { batches, stopping });
    return this.#lastKey;
  }

  /** Null once the listing has ended or been stopped. */
  async next(key: number): Promise<TreeBatch | null> {
    try {
      const step = await this.#open.get(key)?.batches.next();
      if (step && !step.done) return step.value;
    } catch (error) {
      if (this.#open.delete(key)) throw error;
    }
    this.#open.delete(key);
    return null;
  }

  stop(key: number): void {
    const listing = this.#open.get(key);
    this.#open.delete(key);
    listing?.stopping.abort();
    // Nobody is left to hear how it ends.
    listing?.batches.return?.().catch(() => undefined);
  }

  stopAll(): void {
    for (const key of this.#open.keys()) this.stop(key);
  }
}
