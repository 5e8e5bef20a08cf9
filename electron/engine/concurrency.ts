import { setTimeout as sleep } from "node:timers/promises";
import type { CancelSignal } from "./cancellation";
import { ignore } from "./system-error";

/** One reason for routine aborts, since the default one costs a stack trace each time. */
export const OVER = new Error("No longer needed.");

/**
 * Lets many callers share runs of `task`: each gets a run that starts after its call. Runs start at
 * least `spacingMs` apart, which makes the groups larger.
 */
export function grouped(task: () => Promise<void>, spacingMs = 0): () => Promise<void> {
  let startedAt = -Infinity;
  let latest: Promise<void> = Promise.resolve();
  let next: Promise<void> | undefined;
  return () => {
    next ??= latest.catch(ignore).then(async () => {
      const early = startedAt + spacingMs - performance.now();
      if (early > 0) await sleep(early);
      startedAt = performance.now();
      next = undefined;
      return task();
    });
    return (latest = next);
  };
}

/** Works through `items`, `width` at a time. After a failure none starts; the first one is thrown. */
export async function inParallel<Item>(
  items: readonly Item[],
  width: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const remaining = items.values();
  const failures: unknown[] = [];
  const worker = async (): Promise<void> => {
    for (const item of remaining) {
      if (failures.length > 0) return;
      await work(item).catch((error: unknown) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, worker));
  if (failures.length > 0) throw failures[0];
}

/** Something that happens again and again, and can be listened to or waited for. */
export class Signal<Args extends unknown[] = []> {
  readonly #listeners = new Set<(...args: Args) => void>();

  get isHeard(): boolean {
    return this.#listeners.size > 0;
  }

  on(listener: (...args: Args) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  emit(...args: Args): void {
    for (const listener of this.#listeners) listener(...args);
  }

  next(abort?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      abort?.throwIfAborted();
      const settle = (): void => {
        off();
        abort?.removeEventListener("abort", settle);
        if (abort?.aborted) reject(abort.reason);
        else resolve();
      };
      const off = this.on(settle);
      abort?.addEventListener("abort", settle);
    });
  }
}

/** Stops waiting for work that others share, and that goes on. */
export function untilAborted<Result>(work: Promise<Result>, signal: CancelSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
