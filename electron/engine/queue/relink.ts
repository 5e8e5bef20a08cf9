import { SluiceError } from "../../../shared/problems";
import { type DownloadEdit, downloadEditSchema } from "../../../shared/request";
import { validate } from "../../../shared/validate";
import type { DownloadRecord } from "../store/record";
import type { Queue } from "./context";
import { tryAgain, whileStopped } from "./control";
import { editRequest } from "./edit";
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
    if ("problem" in state) {
      const { code, message, ...particulars } = state.problem;
      return new SluiceError(code, message, particulars);
    }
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
  const { priority } = entry;
  let before = { ...record };
  entry.isRelinking = true;
  try {
    await whileStopped(queue, entry, async () => {
      before = { ...record, detail: { ...record.detail } };
      editRequest(record, changes);
      // A mirror that works would hide that the link does not.
      Object.assign(record, { relinked: true, mirrors: [], startAt: null });
      entry.priority = "now";
      tryAgain(queue, entry);
    });
    const refusal = await verdictOn(queue, entry);
    entry.priority = priority;
    if (!refusal) record.mirrors = before.mirrors.filter((mirror) => mirror !== record.url);
    else await whileStopped(queue, entry, async () => takeBack(queue, entry, before));
    if (registry.has(entry)) registry.save(entry);
    await store.durable();
    if (refusal) throw refusal;
  } finally {
    entry.isRelinking = false;
  }
}

function takeBack({ registry }: Queue, entry: Entry, before: DownloadRecord): void {
  const { record } = entry;
  const { url, mirrors, secrets, post, relinked, startAt, history, notice, state } = before;
  Object.assign(record, { url, mirrors, secrets, post, relinked, startAt, history, notice });
  if (record.version === before.version)
    Object.assign(record, { detail: before.detail, refuted: before.refuted });
  entry.stats = undefined;
  if (record.state.kind === "paused" || !registry.has(entry)) return;
  registry.setState(entry, { kind: "queued" });
  if (!isRunning(state.kind)) registry.setState(entry, state);
}
