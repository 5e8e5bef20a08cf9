import { create } from "zustand";
import type { Activity } from "../../shared/ipc";
import type { Download, DownloadId, QueueDelta } from "../../shared/model";
import { GroupCounter, type GroupTotals } from "./group-totals";

/** Changed in place, so that a batch of progress costs nothing for the rows that it leaves out. */
const byId = new Map<DownloadId, Download>();

/** Each download as it was when it last moved in the list. */
const placed = new Map<DownloadId, Download>();

const counters = new Map<string, GroupCounter>();
const groups = new Map<string, GroupTotals>();
/** Groups whose counters are ahead of their totals. */
const recounted = new Set<string>();

interface QueueState {
  loaded: boolean;
  byId: ReadonlyMap<DownloadId, Download>;
  groups: ReadonlyMap<string, GroupTotals>;
  /** Every download, as of the last change that could move one. Its progress may be old. */
  listed: readonly Download[];
  activity: Activity;
}

export const useQueue = create<QueueState>(() => ({
  loaded: false,
  byId,
  groups,
  listed: [],
  activity: { running: 0, pending: 0, paused: 0, stuck: 0, speed: 0, fraction: null },
}));

export const useDownload = (id: DownloadId | null): Download | undefined =>
  useQueue((queue) => (id === null ? undefined : queue.byId.get(id)));

export const useGroupTotals = (id: string | null): GroupTotals | undefined =>
  useQueue((queue) => (id === null ? undefined : queue.groups.get(id)));

export const downloadsOf = (ids: Iterable<DownloadId>): Download[] =>
  [...ids].flatMap((id) => byId.get(id) ?? []);

/** Sorting and counting again may take one part in this many of the page's time. */
const RELIST_SHARE = 5;
let relistTimer: ReturnType<typeof setTimeout> | undefined;
let nextRelistAt = 0;

function relist(): void {
  clearTimeout(relistTimer);
  relistTimer = undefined;
  const start = performance.now();
  useQueue.setState({ listed: [...placed.values()] });
  nextRelistAt = start + (performance.now() - start) * RELIST_SHARE;
}

function mayMove(before: Download | undefined, after: Download): boolean {
  // A finished file keeps its place while it is being verified or moved.
  if (before?.state.kind === "done" && after.state.kind === "finishing") return false;
  return (
    before?.state.kind !== after.state.kind ||
    before.position !== after.position ||
    before.name !== after.name ||
    before.group?.id !== after.group?.id ||
    before.dir !== after.dir ||
    before.url !== after.url ||
    before.size !== after.size
  );
}

function count(download: Download | undefined, sign: 1 | -1): void {
  if (!download?.group) return;
  const { id } = download.group;
  let counter = counters.get(id);
  if (!counter) counters.set(id, (counter = new GroupCounter(download.group)));
  counter.count(download, sign);
  recounted.add(id);
}

function readCounters(): void {
  for (const id of recounted) {
    const counter = counters.get(id);
    if (counter && !counter.isEmpty) groups.set(id, counter.read());
    else for (const map of [counters, groups]) map.delete(id);
  }
  recounted.clear();
}

/** Returns whether the list must be arranged again. */
function put(download: Download): boolean {
  count(byId.get(download.id), -1);
  count(download, 1);
  byId.set(download.id, download);
  const moves = mayMove(placed.get(download.id), download);
  if (moves) placed.set(download.id, download);
  return moves;
}

export function applySnapshot(downloads: readonly Download[], activity: Activity): void {
  for (const map of [byId, placed, counters, groups]) map.clear();
  for (const download of downloads) put(download);
  readCounters();
  relist();
  useQueue.setState({ loaded: true, activity });
}

export function applyDelta({ changed, removed }: QueueDelta, activity: Activity): void {
  let moved = removed.length > 0;
  for (const id of removed) {
    count(byId.get(id), -1);
    byId.delete(id);
    placed.delete(id);
  }
  for (const download of changed) moved = put(download) || moved;
  readCounters();
  useQueue.setState({ activity });
  if (!moved) return;
  const wait = nextRelistAt - performance.now();
  if (wait <= 0) relist();
  else relistTimer ??= setTimeout(relist, wait);
}
