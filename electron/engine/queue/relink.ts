import { SluiceError, errorOf } from "../../../shared/problems";
import { type DownloadEdit, downloadEditSchema } from "../../../shared/request";
import { validate } from "../../../shared/validate";
import { type DownloadRecord, endRelink } from "../store/record";
import type { Queue } from "./context";
import { tryAgain, whileStopped } from "./control";
import { canReconnect, editRequest } from "./edit";
import type { Entry } from "./entry";
import { isRunning } from "./states";

/** Resolves once the link has brought the file, or with why it has not. */
async function verdictOn(
  { registry, closing }: Queue,
  entry: Entry,
): Promise<SluiceError | undefined> {
  for (const { record } = entry; ; await entry.watch.changed.next()) {
    const { state } = record;
    if (!record.relinked || state.kind === "done") return undefined;
    if ("problem" in state) return errorOf(state.problem);
    if (state.kind === "paused" || !registry.has(entry) || closing.aborted)
      return new SluiceError(
        "not-available",
        "The download was stopped before the link was checked.",
      );
  }
}

/**
 * Gives a download a new link, and takes that back unless it proves to have the same file. The
 * download itself is what tries it, since the link may work only once.
 */
export async function relink(queue: Queue, entry: Entry, input: DownloadEdit): Promise<void> {
  const { registry, store } = queue;
  const { record } = entry;
  const changes = validate(downloadEditSchema, input);
  if (record.state.kind === "done" || entry.isRelinking)
    throw new SluiceError(
      "not-available",
      `This download ${entry.isRelinking ? "is checking another link" : "has finished"}.`,
    );
  if (isRunning(record.state.kind) && !canReconnect(entry))
    throw new SluiceError(
      "not-available",
      "This download is running, and could not go on if it were stopped.",
    );
  const { priority } = entry;
  let before = { ...record };
  entry.isRelinking = true;
  try {
    await whileStopped(queue, entry, async () => {
      before = { ...record, detail: { ...record.detail } };
      const { url, mirrors, post, secrets } = record;
      const state = isRunning(record.state.kind) ? ({ kind: "queued" } as const) : record.state;
      editRequest(record, changes);
      record.secrets = { ...record.secrets, beforeRelink: { url, mirrors, post, secrets, state } };
      // A mirror that works would hide that the link does not.
      Object.assign(record, { relinked: true, mirrors: [], startAt: null });
      entry.priority = "now";
      tryAgain(queue, entry);
      registry.save(entry);
    });
    const refusal = await verdictOn(queue, entry);
    entry.priority = priority;
    if (refusal) await whileStopped(queue, entry, async () => takeBack(queue, entry, before));
    else endRelink(record);
    if (registry.has(entry)) registry.save(entry);
    await store.durable();
    if (refusal) throw refusal;
  } finally {
    entry.isRelinking = false;
  }
}

function takeBack({ registry }: Queue, entry: Entry, before: DownloadRecord): void {
  const { record } = entry;
  const state = endRelink(record);
  if (!state) return;
  const { relinked, startAt, history, notice, detail, refuted } = before;
  Object.assign(
    record,
    { relinked, startAt, history, notice },
    record.version === before.version && { detail, refuted },
  );
  entry.stats = undefined;
  // Pausing is how a check is called off, which must not hide what the download was waiting for.
  if (!registry.has(entry) || (record.state.kind === "paused" && state.kind === "queued")) return;
  registry.setState(entry, { kind: "queued" });
  registry.setState(entry, state);
}
