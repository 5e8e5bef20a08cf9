import { SluiceError } from "../../../shared/problems";
import { type ByteRange, RangeSet } from "../../../shared/ranges";
import { KiB } from "../../../shared/units";
import type { Content } from "../api";
import type { DiskFile } from "../disk/disk";
import { ifMissing } from "../disk/errors";
import { readExactly } from "../disk/io";
import { describe } from "../kinds";
import type { DownloadRecord } from "../store/record";
import { ignore } from "../system-error";
import { checkFile, finalPath } from "./finished-files";
import type { Queue } from "./context";
import { startNow } from "./control";
import { type Entry, isWalk } from "./entry";

const BLOCK = 256 * KiB;

const unavailable = (why: string): SluiceError => new SluiceError("not-available", why);

const contentSize = ({ state, finalSize, detail }: DownloadRecord): number | null =>
  state.kind === "done" ? finalSize : describe(detail).readableSize;

/** Waits for the next change to a download, which is started if it is only waiting its turn. */
async function progress(queue: Queue, entry: Entry, signal: AbortSignal): Promise<void> {
  const { state } = entry.record;
  if (!queue.registry.has(entry)) throw unavailable("The download was removed.");
  if (queue.closing.aborted) throw unavailable("Sluice is closing.");
  if (isWalk(entry)) throw unavailable("This is a folder.");
  if (state.kind === "paused") throw unavailable("The download is paused.");
  if (state.kind === "failed" || state.kind === "needs-you")
    throw unavailable(state.problem.message);
  const changed = entry.watch.changed.next(signal);
  if (state.kind === "queued" && entry.priority !== "now") startNow(queue, [entry]).catch(ignore);
  await changed;
}

/** A file without a stamp may only have been copied, which is no reason to withhold it. */
async function requireSavedFile(queue: Queue, entry: Entry): Promise<void> {
  const found = await checkFile(queue, entry);
  if (found === "gone" || (found === "edited" && entry.record.stamp))
    throw unavailable("The file has been moved, changed or deleted.");
}

/** One reader's view of one version of a download, wherever its file is at the moment. */
class Cursor {
  #open: { path: string; file: DiskFile } | undefined;

  constructor(
    private readonly queue: Queue,
    private readonly entry: Entry,
    private readonly content: { version: number; size: number },
    public position: number,
  ) {}

  async next(end: number, signal: AbortSignal): Promise<Buffer> {
    for (let hasNudged = false; ; hasNudged = true) {
      signal.throwIfAborted();
      const until = Math.min(end, this.position + BLOCK, this.#availableUntil());
      const wasDone = this.entry.record.state.kind === "done";
      const bytes = until > this.position ? await this.#read([this.position, until]) : undefined;
      this.#requireVersion();
      if (bytes) {
        this.position = until;
        return bytes;
      }
      if (wasDone) throw unavailable("The file has been moved, changed or deleted.");
      if (this.entry.record.state.kind === "done") continue;
      const changed = progress(this.queue, this.entry, signal);
      if (!hasNudged) this.entry.job?.nudged.emit();
      await changed;
    }
  }

  async close(): Promise<void> {
    await this.#open?.file.close();
    this.#open = undefined;
  }

  #requireVersion(): void {
    if (!this.queue.registry.has(this.entry)) throw unavailable("The download was removed.");
    if (this.entry.record.version !== this.content.version)
      throw unavailable("The download has started again.");
  }

  #availableUntil(): number {
    const { record, job } = this.entry;
    if (record.state.kind === "done") return this.content.size;
    return (job?.activity?.part?.written ?? new RangeSet(record.chunks)).nextMissing(this.position);
  }

  /** Undefined when the file is between two names, or has been cut and may have holes. */
  async #read(range: ByteRange): Promise<Buffer | undefined> {
    const { record } = this.entry;
    const isDone = record.state.kind === "done";
    const path = isDone ? finalPath(this.entry) : record.part?.path;
    if (path !== this.#open?.path) {
      await this.close();
      if (isDone) await requireSavedFile(this.queue, this.entry);
      const file = path
        ? await this.queue.services.disk.open(path, "r").catch(ifMissing)
        : undefined;
      if (path && file) this.#open = { path, file };
    }
    const file = this.#open?.file;
    const bytes = file && (await readExactly(file, range).catch(ignore));
    if (!file || !bytes) return undefined;
    const { size } = await file.stat();
    const isWhole = isDone || record.sealed !== null || record.state.kind === "done";
    return (
      isWhole ? size >= this.content.size : !record.part?.hasSpareByte || size > this.content.size
    )
      ? bytes
      : undefined;
  }
}

export async function openContent(
  queue: Queue,
  entry: Entry,
  signal: AbortSignal,
): Promise<Content> {
  const { record } = entry;
  if (record.state.kind === "done") await requireSavedFile(queue, entry);
  let known: number | null;
  while ((known = contentSize(record)) === null) await progress(queue, entry, signal);
  const content = { version: record.version, size: known };
  const { modified, contentType } = describe(record.detail);
  return {
    name: record.name,
    size: content.size,
    etag: `"${record.id}-${content.version}"`,
    lastModified: content.version || Date.parse(modified ?? "") || record.createdAt,
    contentType: contentType ?? "application/octet-stream",
    async *read([start, end], readSignal) {
      const cursor = new Cursor(queue, entry, content, start);
      const until = Math.min(end, content.size);
      entry.watch.readers.add(cursor);
      try {
        while (cursor.position < until) yield await cursor.next(until, readSignal);
      } finally {
        entry.watch.readers.delete(cursor);
        await cursor.close();
      }
    },
  };
}
