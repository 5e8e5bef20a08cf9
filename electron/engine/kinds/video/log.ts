import { crc32 } from "node:zlib";
import * as z from "zod/mini";
import { type ByteRange, RangeSet } from "../../../../shared/ranges";
import { KiB } from "../../../../shared/units";
import type { PartFile } from "../../parts/part-file";
import type { Workspace } from "../../parts/workspace";

const placeSchema = z.object({
  track: z.string(),
  sequence: z.number(),
  /** A hash of its path, by which a live DASH segment is known when its stated time drifts. */
  path: z.int(),
  start: z.number(),
  duration: z.number(),
  mediaStart: z.optional(z.number()),
  period: z.number(),
  init: z.optional(z.readonly(z.tuple([z.int(), z.int()]))),
});
/** Where a segment belongs, which is all that joining needs to know of it. */
export type Place = z.infer<typeof placeSchema>;

const versionSchema = z.object({
  size: z.int(),
  /** Of the segment, which may be a range of the file. */
  length: z.int(),
  tag: z.nullable(z.string()),
  modified: z.nullable(z.number()),
});
export type Version = z.infer<typeof versionSchema>;

const labelSchema = z.object({
  key: z.string(),
  crc: z.int(),
  place: z.optional(placeSchema),
  /** For a slice of a large segment: which version of that. */
  version: z.optional(versionSchema),
  /** For a manifest: where it was reached. */
  url: z.optional(z.string()),
});
type Label = z.infer<typeof labelSchema>;
export type LogEntry = Label & { span: ByteRange };

const MAGIC = 0x534c5631;
const HEAD_BYTES = 16;
const MAX_LABEL_BYTES = 64 * KiB;

/**
 * A video's part file: entries one after the other, in the order of their arrival, each of which says
 * what it is. So a checkpoint claims one range, however many segments there are. docs/storage.md has the layout.
 */
export class SegmentLog {
  readonly #entries = new Map<string, LogEntry>();
  readonly #noted = new RangeSet();
  #length = 0;

  private constructor(readonly part: PartFile) {}

  /** Reads the entries that are whole. Whatever follows the first that is not is written over. */
  static async open(workspace: Workspace): Promise<SegmentLog> {
    const part = await workspace.prepare();
    const log = new SegmentLog(part);
    const end = part.written.nextMissing(0);
    while (await log.#readEntry(end));
    if (part.received.end > log.#length) await workspace.forget([[log.#length, part.received.end]]);
    return log;
  }

  get length(): number {
    return this.#length;
  }

  get entries(): Iterable<LogEntry> {
    return this.#entries.values();
  }

  get(key: string): LogEntry | undefined {
    return this.#entries.get(key);
  }

  /** Whether another thread can read it. */
  isWritten({ span }: LogEntry): boolean {
    return this.part.written.nextMissing(span[0]) >= span[1];
  }

  /** The bytes are copied. */
  append(fields: Omit<Label, "crc">, bytes: Buffer): LogEntry {
    const label = { ...fields, crc: crc32(bytes) };
    const text = Buffer.from(JSON.stringify(label));
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeUInt32BE(MAGIC, 0);
    head.writeUInt32BE(text.length, 4);
    head.writeUInt32BE(bytes.length, 8);
    head.writeUInt32BE(crc32(text, crc32(head.subarray(0, 12))), 12);
    let position = this.#length;
    for (const block of [head, text, bytes]) {
      this.part.put(position, block, this.#noted);
      position += block.length;
    }
    return this.#enter(label, [position - bytes.length, position]);
  }

  async #readEntry(end: number): Promise<boolean> {
    const at = this.#length + HEAD_BYTES;
    if (at > end) return false;
    const head = await this.part.read([this.#length, at]);
    const [labelBytes, payloadBytes] = [head.readUInt32BE(4), head.readUInt32BE(8)];
    const span: ByteRange = [at + labelBytes, at + labelBytes + payloadBytes];
    if (head.readUInt32BE(0) !== MAGIC || labelBytes > MAX_LABEL_BYTES || span[1] > end)
      return false;
    const text = await this.part.read([at, span[0]]);
    if (crc32(text, crc32(head.subarray(0, 12))) !== head.readUInt32BE(12)) return false;
    this.#enter(labelSchema.parse(JSON.parse(text.toString())), span);
    return true;
  }

  #enter(label: Label, span: ByteRange): LogEntry {
    const entry = { ...label, span };
    this.#entries.set(label.key, entry);
    this.#length = span[1];
    return entry;
  }
}
