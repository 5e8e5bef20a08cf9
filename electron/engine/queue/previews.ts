import type { Download, DownloadId } from "../../../shared/model";
import { SluiceError } from "../../../shared/problems";
import { type AddRequest, addRequestSchema } from "../../../shared/request";
import { validate } from "../../../shared/validate";
import { Signal } from "../concurrency";
import { sortByCategory } from "../parts/folder";
import { type DownloadRecord, setExpectations } from "../store/record";
import { addRecords, recordFor, rootReady } from "./add";
import type { Queue } from "./context";
import { pause, requeue, tryAgain } from "./control";
import { howAsked } from "./edit";
import { Entry } from "./entry";
import { hasProblem } from "./states";
import { viewOf } from "./view";

const CANNOT_WAIT = "The link may work only once, so it could not wait.";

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

/** Adds a request. Where that asks as the preview did, the preview becomes its download and keeps its connection. */
export async function keepPreview(
  queue: Queue,
  id: DownloadId,
  request: AddRequest,
): Promise<Download[]> {
  const { registry, scheduler, services, store } = queue;
  const wanted = recordFor(queue, validate(addRequestSchema, request));
  await rootReady(queue, wanted.root);
  const entry = registry.get(id);
  const preview = entry?.preview;
  if (!entry || preview?.asked !== howAsked(wanted)) {
    await discardPreviews(queue, registry.pick([id]));
    return addRecords(queue, [wanted]);
  }
  const { record } = entry;
  const isPaused = wanted.state.kind === "paused";
  const isToWait = isPaused || (wanted.startAt ?? 0) > Date.now() || !scheduler.hasRoomFor(entry);
  const mustRun = isToWait && (await entry.job?.activity?.isLinkSpent?.());
  if (entry.preview !== preview || !registry.has(entry))
    throw new SluiceError("unknown-download", "The download was cancelled.");

  adopt(queue, record, wanted);
  record.removal = null;
  if (mustRun) Object.assign(record, { startAt: null, notice: CANNOT_WAIT });
  else entry.priority = "normal";
  registry.endPreview(entry);
  services.limiter.refresh();
  const { state } = record;
  // The dialog may have mended it, as with another folder.
  if (state.kind === "waiting") tryAgain(queue, entry);
  if (isPaused && !mustRun) await pause(queue, [entry]);
  else if (isToWait && !mustRun && state.kind === "active") requeue(queue, entry);
  await store.durable().finally(() => preview.kept.emit());
  return [viewOf(entry)];
}

/** Passes over a download that has been kept. */
export async function discardPreviews(queue: Queue, entries: readonly Entry[]): Promise<void> {
  const previews = entries.filter(({ preview }) => preview);
  if (previews.length > 0) await queue.drop(previews, { deleteData: true });
}
