import type { Activity } from "../../../shared/ipc";
import { type Download, type DownloadId, type QueueDelta, STUCK } from "../../../shared/model";
import type { Engine } from "../../engine/api";

/** Sums up the queue at a cost that follows the changes, not the length of the list. */
export class ActivityTracker {
  current: Activity;
  readonly #engine: Engine;
  readonly #running = new Map<DownloadId, Download>();
  readonly #inLine = new Set<DownloadId>();
  readonly #paused = new Set<DownloadId>();
  /** The group of each pending download that has one, and how many each group has. */
  readonly #groupOf = new Map<DownloadId, string>();
  readonly #pendingIn = new Map<string, number>();
  readonly #listeners: ((activity: Activity) => void)[] = [];

  constructor(engine: Engine) {
    this.#engine = engine;
    this.current = this.#apply({ changed: engine.list(), removed: [] });
    engine.onDelta((delta) => {
      this.current = this.#apply(delta);
      for (const listener of this.#listeners) listener(this.current);
    });
  }

  /** Calls `listener` now and after every change. */
  follow(listener: (activity: Activity) => void): void {
    this.#listeners.push(listener);
    listener(this.current);
  }

  /** Whether any of a group's downloads is running, or going to. */
  goesOn(groupId: string): boolean {
    return this.#pendingIn.has(groupId);
  }

  #apply({ changed, removed }: QueueDelta): Activity {
    for (const id of removed) this.#forget(id);
    for (const download of changed) {
      const { id, state, group } = download;
      this.#forget(id);
      if (state.kind === "active" || state.kind === "finishing") this.#running.set(id, download);
      else if (state.kind === "queued" || state.kind === "waiting") this.#inLine.add(id);
      else if (state.kind === "paused") this.#paused.add(id);
      if (!group || !(this.#running.has(id) || this.#inLine.has(id))) continue;
      this.#groupOf.set(id, group.id);
      this.#pendingIn.set(group.id, (this.#pendingIn.get(group.id) ?? 0) + 1);
    }
    let done = 0;
    let total = 0;
    for (const download of this.#running.values()) {
      if (download.size === null) continue;
      done += download.doneBytes;
      total += download.size;
    }
    return {
      running: this.#running.size,
      pending: this.#running.size + this.#inLine.size,
      paused: this.#paused.size,
      stuck: this.#engine.count(STUCK),
      speed: this.#engine.speed(),
      fraction: total > 0 ? done / total : null,
    };
  }

  #forget(id: DownloadId): void {
    this.#running.delete(id);
    this.#inLine.delete(id);
    this.#paused.delete(id);
    const groupId = this.#groupOf.get(id);
    if (groupId === undefined) return;
    this.#groupOf.delete(id);
    const left = (this.#pendingIn.get(groupId) ?? 0) - 1;
    if (left > 0) this.#pendingIn.set(groupId, left);
    else this.#pendingIn.delete(groupId);
  }
}
