import { randomBytes } from "node:crypto";
import { type Download, type DownloadId, EVERY_STATE, type StateKind } from "../../../shared/model";
import type { Engine, Unsubscribe } from "../../engine/api";
import { refused, text } from "./params";

export interface RemoteOptions {
  engine: Engine;
  secret: string;
  /** A client has made a call with the right secret. */
  onClientHeard?: () => void;
  /** A client has added downloads. */
  onHandOff?: (downloads: Download[]) => void;
}

export type Status = "active" | "waiting" | "paused" | "error" | "complete" | "removed";

const STATUS_OF: Record<StateKind, Status> = {
  queued: "waiting",
  waiting: "waiting",
  active: "active",
  finishing: "active",
  paused: "paused",
  "needs-you": "error",
  failed: "error",
  done: "complete",
};

export const NOTIFICATIONS = {
  active: "aria2.onDownloadStart",
  paused: "aria2.onDownloadPause",
  removed: "aria2.onDownloadStop",
  complete: "aria2.onDownloadComplete",
  error: "aria2.onDownloadError",
} as const;

export const WAITING: readonly Status[] = ["waiting", "paused"];
export const LIVE: readonly Status[] = ["active", ...WAITING];
export const STOPPED: readonly Status[] = ["complete", "error", "removed"];

/** As many as aria2 keeps. */
const MAX_REMOVED = 1000;

/** A download and what aria2 would call its state. */
export interface Task {
  download: Download;
  status: Status;
}

const toTask = (download: Download): Task => ({ download, status: STATUS_OF[download.state.kind] });

const kindsOf = (statuses: readonly Status[]): StateKind[] =>
  EVERY_STATE.filter((kind) => statuses.includes(STATUS_OF[kind]));

type Notify = (method: string, gid: DownloadId) => void;

/** The queue as an aria2 client sees it, in which a removed download lingers as a result. */
export class Session {
  readonly id = randomBytes(20).toString("hex");
  readonly options: RemoteOptions;
  readonly engine: Engine;
  /** Global options that later downloads start from. As in aria2, they last until the server stops. */
  defaults: Record<string, string> = {};
  /** Settles once the latest call that adds downloads has got its place in the queue. */
  latestHandOff: Promise<unknown> = Promise.resolve();
  readonly #notify: Notify;
  readonly #subscriptions: Unsubscribe[];
  /** Each live download as last seen, for what can be told of it once it is gone. */
  readonly #live = new Map<DownloadId, Download>();
  /** Downloads that have started; their retries are no news. */
  readonly #started = new Set<DownloadId>();
  readonly #removed = new Map<DownloadId, Download>();

  constructor(options: RemoteOptions, notify: Notify) {
    this.options = options;
    this.engine = options.engine;
    this.#notify = notify;
    for (const { download } of this.tasks(this.ids(LIVE))) this.#track(download);
    this.#subscriptions = [
      this.engine.onTransition((download, from) => this.#onTransition(download, from)),
      // One in error was no longer live, yet its caller must still find it.
      this.engine.onTakeover((download) => {
        this.#live.set(download.id, download);
        this.#onRemoved(download.id);
      }),
      this.engine.onDelta(({ changed, removed }) => {
        for (const download of changed) this.#track(download);
        for (const id of removed) this.#onRemoved(id);
      }),
    ];
  }

  /** In queue order, then the removed. With a `limit`, those after so many may be left out. */
  ids(statuses: readonly Status[], limit = Infinity): DownloadId[] {
    const { engine } = this;
    const listed = this.filesAmong(engine.ids(kindsOf(statuses), limit + engine.walkIds().length));
    return statuses.includes("removed") ? [...listed, ...this.#removed.keys()] : listed;
  }

  count(statuses: readonly Status[]): number {
    const removed = statuses.includes("removed") ? this.#removed.size : 0;
    const walks = this.tasks(this.engine.walkIds()).filter(({ status }) =>
      statuses.includes(status),
    );
    return this.engine.count(kindsOf(statuses)) - walks.length + removed;
  }

  /** A folder's walk is no download to a client. */
  filesAmong(ids: readonly DownloadId[]): DownloadId[] {
    const walks = new Set(this.engine.walkIds());
    return ids.filter((id) => !walks.has(id));
  }

  tasks(ids: readonly DownloadId[]): Task[] {
    return ids.flatMap((id): Task | [] => {
      const listed = this.engine.get(id);
      if (listed) return toTask(listed);
      const download = this.#removed.get(id);
      return download ? { download, status: "removed" } : [];
    });
  }

  /** As in aria2, the first digits of a gid will do when no other starts with them. */
  find(param: unknown): Task {
    const gid = text(param, "gid").toLowerCase();
    if (!/^[0-9a-f]{1,16}$/.test(gid)) throw refused(`Invalid GID ${gid.slice(0, 40)}`);
    const exact = this.engine.get(gid);
    if (exact) return toTask(exact);
    const candidates = gid.length === 16 ? [gid] : this.ids([...LIVE, ...STOPPED]);
    const [task, rival] = this.tasks(candidates.filter((id) => id.startsWith(gid)).slice(0, 2));
    if (!task || rival) throw refused(`GID ${gid} is not ${task ? "unique" : "found"}`);
    return task;
  }

  /** Takes downloads off the list. As with aria2, whatever is on disk stays there. */
  async remove(ids: readonly DownloadId[]): Promise<void> {
    for (const id of ids) this.#removed.delete(id);
    const listed = ids.filter((id) => this.engine.get(id));
    await this.engine.remove(listed, { deleteData: false });
    for (const id of listed) this.#onRemoved(id);
  }

  close(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  #track(download: Download): void {
    if (download.walk) return;
    if (LIVE.includes(toTask(download).status)) this.#live.set(download.id, download);
    else this.#live.delete(download.id);
    this.#removed.delete(download.id);
  }

  #onTransition(download: Download, from: StateKind | null): void {
    if (download.walk) return this.#onRemoved(download.id);
    this.#track(download);
    const { id } = download;
    const { status } = toTask(download);
    if (status === "waiting" || (status === "paused" && from === null)) return;
    if (status === "active" && this.#started.has(id)) return;
    if (status === "active") this.#started.add(id);
    else this.#started.delete(id);
    this.#notify(NOTIFICATIONS[status], id);
  }

  #onRemoved(id: DownloadId): void {
    const download = this.#live.get(id);
    this.#live.delete(id);
    this.#started.delete(id);
    if (!download) return;
    this.#removed.set(id, { ...download, speed: 0, connections: 0 });
    const [oldest] = this.#removed.keys();
    if (oldest && this.#removed.size > MAX_REMOVED) this.#removed.delete(oldest);
    this.#notify(NOTIFICATIONS.removed, id);
  }
}
