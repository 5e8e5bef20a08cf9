import type { Download, DownloadId } from "../../../shared/model";
import { SluiceError } from "../../../shared/problems";
import { type AddRequest, type Batch, addRequestSchema } from "../../../shared/request";
import { SECOND } from "../../../shared/units";
import { validate } from "../../../shared/validate";
import { Signal, untilAborted } from "../concurrency";
import { sortByCategory } from "../parts/folder";
import { type DownloadRecord, setExpectations } from "../store/record";
import { ignore } from "../system-error";
import { addRecords, recordFor, recordsFor, rootReady } from "./add";
import type { Queue } from "./context";
import { pause, requeue, tryAgain } from "./control";
import { howAsked } from "./edit";
import { Entry } from "./entry";
import { hasProblem } from "./states";
import { viewOf } from "./view";

const ANSWER_MS = 10 * SECOND;
const CANNOT_WAIT = "It did not wait, since its link may not let it go on later.";

/** Starts a download that is in no list, and gets no name, until it is kept. */
export async function startPreview(queue: Queue, request: AddRequest): Promise<DownloadId> {
  const record = recordFor(queue, {
    ...validate(addRequestSchema, request),
    paused: false,
    startAt: null,
  });
  if (record.post)
    throw new SluiceError("bad-input", "A form is sent only to download its result.");
  // Stored as removed, so that a crash leaves nothing of it.
  record.removal = { deleteData: true };
  await rootReady(queue, record.root);
  const entry = new Entry(record);
  entry.preview = { kept: new Signal(), asked: howAsked(record) };
  entry.priority = "now";
  queue.registry.insert(entry, false);
  return record.id;
}

/** Resolves once the server has answered, or it is known why not. */
export async function previewOf({ registry }: Queue, id: DownloadId): Promise<Download> {
  for (;;) {
    const entry = registry.require(id);
    const { state, detail } = entry.record;
    if (detail.identity || hasProblem(state.kind)) return viewOf(entry);
    await entry.watch.changed.next();
  }
}

/** Takes from `wanted` all that has no bearing on how the file is asked for. */
function adopt({ preferences }: Queue, record: DownloadRecord, wanted: DownloadRecord): void {
  const { root, dir, sortsByCategory, position, startAt, connections, speedLimit, choices } =
    wanted;
  Object.assign(record, {
    root,
    dir,
    sortsByCategory,
    position,
    startAt,
    connections,
    speedLimit,
    choices,
  });
  if (wanted.nameFrom === "user") Object.assign(record, { name: wanted.name, nameFrom: "user" });
  sortByCategory(record, preferences.current);
  setExpectations(record, { checksum: wanted.checksum });
}

/** Whether stopping a preview could cost its link or its bytes. A request that is still under way may have spent the link too. */
async function isCostlyToStop(queue: Queue, entry: Entry): Promise<boolean> {
  const patience = AbortSignal.timeout(ANSWER_MS);
  const seen = await untilAborted(previewOf(queue, entry.record.id), patience).catch(ignore);
  if (!seen || (seen.doneBytes > 0 && !seen.resumable)) return true;
  return (await entry.job?.activity?.isLinkSpent?.()) ?? false;
}

/** Makes a preview the download that `wanted` describes. It keeps its connection, unless it is to wait and can. */
async function keep(queue: Queue, entry: Entry, wanted: DownloadRecord): Promise<void> {
  const { registry, scheduler, services, store } = queue;
  const { record, preview } = entry;
  await rootReady(queue, wanted.root);
  const isPaused = wanted.state.kind === "paused";
  const isToWait = isPaused || (wanted.startAt ?? 0) > Date.now() || !scheduler.hasRoom;
  const mustRun = isToWait && (await isCostlyToStop(queue, entry));
  if (!entry.preview || !registry.has(entry))
    throw new SluiceError("unknown-download", "The download was cancelled.");

  adopt(queue, record, wanted);
  record.removal = null;
  if (mustRun) Object.assign(record, { startAt: null, notice: CANNOT_WAIT });
  else entry.priority = "normal";
  registry.setGroup(entry, wanted.group);
  registry.endPreview(entry);
  services.limiter.refresh();
  const { state } = record;
  // The dialog may have mended it, as with another folder, or time may.
  if (state.kind === "waiting" || (isToWait && hasProblem(state.kind))) tryAgain(queue, entry);
  const paused = isPaused && !mustRun ? pause(queue, [entry]) : undefined;
  if (isToWait && !mustRun && record.state.kind === "active") requeue(queue, entry);
  await (paused ?? store.durable()).finally(() => preview?.kept.emit());
}

/** Adds requests. A preview becomes the download of the one that asks as it did; the others are discarded. */
export async function addWithPreviews(
  queue: Queue,
  previews: readonly Entry[],
  requests: readonly AddRequest[],
  batch?: Batch,
): Promise<Download[]> {
  const records = recordsFor(queue, requests, batch);
  const matches = new Map<DownloadRecord, Entry>();
  for (const entry of previews) {
    const wanted = records.find(
      (record) => !matches.has(record) && howAsked(record) === entry.preview?.asked,
    );
    if (wanted) matches.set(wanted, entry);
  }
  await Promise.all([...matches].map(([wanted, entry]) => keep(queue, entry, wanted)));
  await discardPreviews(queue, previews);
  await addRecords(
    queue,
    records.filter((record) => !matches.has(record)),
  );
  return records.map((record) =>
    viewOf(matches.get(record) ?? queue.registry.get(record.id) ?? new Entry(record)),
  );
}

/** Passes over a download that has been kept. */
export async function discardPreviews(queue: Queue, entries: readonly Entry[]): Promise<void> {
  const previews = entries.filter(({ preview }) => preview);
  if (previews.length > 0) await queue.drop(previews, { deleteData: true });
}
