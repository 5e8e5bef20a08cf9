import { join, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Download, Group } from "../../../shared/model";
import {
  type AddRequest,
  type Batch,
  addRequestsSchema,
  batchSchema,
} from "../../../shared/request";
import { validate } from "../../../shared/validate";
import type { DownloadRecord } from "../store/record";
import type { Services } from "../kinds/job";
import { deviceOf } from "../parts/folder";
import { ignore } from "../system-error";
import type { Queue } from "./context";
import { Entry } from "./entry";
import { newId, newRecord } from "./new-record";
import { createFolder } from "./preferences";
import { viewOf } from "./view";

/** While small files flow and so many more wait, slices come with pauses, which spreads their cost over the run. */
const ENOUGH_QUEUED = 64;
const SLICE_SPACING_MS = 40;

export const recordFor = ({ preferences, registry }: Queue, request: AddRequest): DownloadRecord =>
  newRecord(request, preferences.current, registry.nextPosition());

/** Creates a new download's folder, unless it is known to have existed: then its drive is away. */
async function createRoot({ services, preferences, registry }: Queue, root: string): Promise<void> {
  const { downloadDir } = preferences.current;
  const isInside = root === downloadDir || root.startsWith(join(downloadDir, sep));
  const isAway =
    isInside &&
    preferences.isFolderPicked &&
    !(await services.disk.stat(downloadDir).catch(ignore));
  const hasBytesThere = ({ record }: Entry): boolean =>
    record.root === root && record.chunks.length > 0;
  if (!isAway && ![...registry.tally.withBytes].some(hasBytesThere))
    await createFolder(services.disk, root);
}

/** Calls that come together share one look at their folder, and so go on together. */
export function rootReady(queue: Queue, root: string): Promise<void> {
  const { newRoots } = queue;
  const ready = newRoots.get(root) ?? createRoot(queue, root).finally(() => newRoots.delete(root));
  newRoots.set(root, ready);
  return ready;
}

/** Creates the folders that stored downloads have lost, where their drive is still there. */
export async function restoreFolders(
  { disk }: Services,
  records: readonly DownloadRecord[],
): Promise<void> {
  const devices = new Map(records.map(({ root }): [string, number | null] => [root, null]));
  for (const { root, part } of records) if (part?.device) devices.set(root, part.device);
  for (const [root, device] of devices) {
    if (device === null || device === (await deviceOf(disk, root).catch(ignore)))
      await createFolder(disk, root).catch(ignore);
  }
}

function insertAll({ registry }: Queue, records: readonly DownloadRecord[]): Entry[] {
  const entries = records.map((record) => new Entry(record));
  for (const entry of entries) registry.insert(entry, true);
  return entries;
}

export function enlist(queue: Queue, records: readonly DownloadRecord[]): Entry[] {
  queue.store.addNow(records);
  return insertAll(queue, records);
}

/** No slice waits for the sync of the one before, or a slow disk would leave connections idle. */
export async function addInSlices(
  queue: Queue,
  slices: Iterable<readonly AddRequest[]>,
): Promise<void> {
  const { batching } = queue.services;
  const roots = new Set<string>();
  for (const slice of slices) {
    const records = recordsFor(queue, slice);
    for (const { root } of records) {
      if (!roots.has(root)) await rootReady(queue, root);
      roots.add(root);
    }
    queue.closing.throwIfAborted();
    const hasEnough = queue.registry.tally.count(["queued"]) >= ENOUGH_QUEUED;
    enlist(queue, records);
    if (hasEnough && batching.isBusy) await sleep(SLICE_SPACING_MS);
    await batching.spareTurn();
  }
  await queue.store.durable();
}

export async function addRecords(
  queue: Queue,
  records: readonly DownloadRecord[],
): Promise<Download[]> {
  for (const root of new Set(records.map((record) => record.root))) await rootReady(queue, root);
  await queue.store.add(records);
  const downloads = insertAll(queue, records).map(viewOf);
  await queue.store.durable();
  return downloads;
}

/** Makes new records one group, if they are a batch. */
export function inBatch(records: DownloadRecord[], batch: Batch | undefined): DownloadRecord[] {
  if (!batch) return records;
  const group: Group = { ...validate(batchSchema, batch), id: newId(), kind: "batch", url: "" };
  for (const record of records) record.group = group;
  return records;
}

export function recordsFor(
  queue: Queue,
  requests: readonly AddRequest[],
  batch?: Batch,
): DownloadRecord[] {
  const records = validate(addRequestsSchema, requests).map((request) => recordFor(queue, request));
  return inBatch(records, batch);
}

export const add = async (
  queue: Queue,
  requests: readonly AddRequest[],
  batch?: Batch,
): Promise<Download[]> => addRecords(queue, recordsFor(queue, requests, batch));
