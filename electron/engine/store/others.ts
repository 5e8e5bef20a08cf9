import { existsSync } from "node:fs";
import { ignore } from "../system-error";
import { type OpenedStore, openStore } from "./open";
import type { DownloadRecord } from "./record";
import type { Store } from "./store";
import type { Sieve } from "./tables";

/** Downloads that other commands have left unfinished: in the store that is open, and in idle ones. */
export class OtherStores {
  #found: Promise<DownloadRecord[]> | undefined;
  readonly #fileOf = new Map<string, string>();
  readonly #released = new Set<string>();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly open: { store: Store; records: readonly DownloadRecord[] },
    private readonly files: readonly string[],
  ) {}

  /** As they were when first asked for. */
  async unfinished(): Promise<DownloadRecord[]> {
    return (await (this.#found ??= this.#survey())).filter(({ id }) => !this.#released.has(id));
  }

  /** Deletes a download from its store, if `give` has found it a new owner. */
  release(id: string, give: (current: DownloadRecord) => Promise<boolean>): Promise<boolean> {
    const result = this.#turn.then(() => this.#release(id, give));
    this.#turn = result.catch(ignore);
    return result;
  }

  async #survey(): Promise<DownloadRecord[]> {
    const found = [...this.open.records];
    for (const file of this.files) {
      const opened = openIfIdle(file, () => false);
      await opened?.store.close().catch(ignore);
      for (const record of opened?.records ?? []) {
        found.push(record);
        if (record.chunks.length > 0) this.#fileOf.set(record.id, file);
      }
    }
    return found.filter(({ chunks }) => chunks.length > 0);
  }

  async #release(
    id: string,
    give: (current: DownloadRecord) => Promise<boolean>,
  ): Promise<boolean> {
    const file = this.#fileOf.get(id);
    const holder = this.#released.has(id) ? undefined : file ? openIfIdle(file) : this.open;
    if (!holder) return false;
    const { store, records } = holder;
    let isGiven = false;
    try {
      const record = records.find((one) => one.id === id);
      if (!record || !(isGiven = await give(record))) return false;
      this.#released.add(id);
      store.delete(id);
      await store.durable();
      return true;
    } finally {
      if (file) await (isGiven && records.length === 1 ? store.discard() : store.close());
    }
  }
}

/** A store that is in use has a command of its own to finish its downloads. */
function openIfIdle(file: string, keeps?: Sieve): OpenedStore | undefined {
  try {
    return existsSync(file) ? openStore(file, undefined, keeps) : undefined;
  } catch {
    return undefined;
  }
}
