import { constants } from "node:fs";
import { type ByteRange, RangeSet } from "../../../shared/ranges";
import type { Disk, DiskFile, FileFacts } from "../disk/disk";
import { ifMissing } from "../disk/errors";
import { readExactly, writeAll } from "../disk/io";
import { ignore } from "../system-error";
import { PartLength, WINDOW } from "./part-length";
import { salvage } from "./salvage";
import { WriteQueue } from "./write-queue";

/** The file that a download is written into, in place, and which of its bytes are there. */
export class PartFile {
  /** Accepted, though perhaps still in memory. */
  readonly received: RangeSet;
  /** Handed to the system, though perhaps not yet synced. */
  readonly written: RangeSet;
  readonly writes = new WriteQueue((buffers, start, end) => this.#write(buffers, start, end));
  readonly comparisons = new WriteQueue((buffers, start, end) =>
    this.#compare(buffers, [start, end]),
  );
  /** Bytes that came a second time were not the same. */
  hasConflict = false;
  readonly length: PartLength;
  #syncFailure: { error: unknown } | undefined;

  private constructor(
    disk: Disk,
    readonly path: string,
    readonly file: DiskFile,
    readonly opened: FileFacts,
    kept: readonly ByteRange[],
  ) {
    this.length = new PartLength(disk, path, file, opened.size);
    this.received = new RangeSet(kept);
    this.written = new RangeSet(kept);
  }

  /** Starts an empty file. */
  static async create(disk: Disk, path: string): Promise<PartFile> {
    const { O_RDWR, O_CREAT, O_TRUNC, O_NOFOLLOW } = constants;
    const file = await disk.open(path, O_RDWR | O_CREAT | O_TRUNC | O_NOFOLLOW);
    return new PartFile(disk, path, file, await file.stat(), []);
  }

  /** Opens a file that had `length` bytes, with as much of `claimed` as it still holds; undefined when it is gone. */
  static async reopen(
    disk: Disk,
    path: string,
    claimed: readonly ByteRange[],
    length: number,
  ): Promise<PartFile | undefined> {
    const file = await disk.open(path, constants.O_RDWR | constants.O_NOFOLLOW).catch(ifMissing);
    if (!file) return undefined;
    try {
      const facts = await file.stat();
      const isShort = facts.size < Math.max(length, claimed.at(-1)?.[1] ?? 0);
      const kept = isShort ? await salvage(file, claimed, facts.size) : claimed;
      const part = new PartFile(disk, path, file, facts, kept);
      await part.length.resumeAt(kept.at(-1) ?? [0, 0]);
      return part;
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  /** No connection should start past this, or the volume would first write zeros up to there. */
  get horizon(): number {
    return this.length.hasHoles
      ? Infinity
      : Math.max(this.received.end, this.received.size + WINDOW);
  }

  /** Takes those of the bytes that are still missing, and returns how many that were. `noted` learns which. */
  put(position: number, bytes: Buffer, noted: RangeSet): number {
    let taken = 0;
    for (const [start, end] of this.received.gaps(Math.max(0, position), position + bytes.length)) {
      this.received.add(start, end);
      noted.add(start, end);
      this.writes.put(start, bytes.subarray(start - position, end - position));
      taken += end - start;
    }
    return taken;
  }

  /** Holds those of the bytes that are already there against the stored ones. */
  compare(position: number, bytes: Buffer): void {
    const end = position + bytes.length;
    for (let at = this.received.nextPresent(Math.max(0, position)); at < end;) {
      const until = Math.min(end, this.received.nextMissing(at));
      this.comparisons.put(at, bytes.subarray(at - position, until - position));
      at = this.received.nextPresent(until);
    }
  }

  /** Call only while nothing is being written. */
  forget(ranges: readonly ByteRange[]): void {
    for (const [start, end] of ranges) {
      this.received.delete(start, end);
      this.written.delete(start, end);
      this.length.forget([start, end]);
    }
  }

  async flush(): Promise<void> {
    await Promise.all([this.writes.drain(), this.comparisons.drain()]);
    const failure = this.writes.failure ?? this.comparisons.failure;
    if (failure) throw failure.error;
  }

  read(range: ByteRange): Promise<Buffer> {
    return readExactly(this.file, range);
  }

  /** Returns the ranges that are safe on disk: a snapshot taken before the sync. */
  async sync(): Promise<ByteRange[]> {
    // The system reports lost writes once, and would let a second sync succeed without them.
    if (this.#syncFailure) throw this.#syncFailure.error;
    const snapshot = this.written.toArray();
    await this.comparisons.drain();
    await this.file.datasync().catch((error: unknown) => {
      this.#syncFailure = { error };
      throw error;
    });
    return snapshot;
  }

  async close(): Promise<void> {
    await this.flush().catch(ignore);
    await this.file.close();
  }

  async #compare(buffers: Buffer[], range: ByteRange): Promise<void> {
    if (this.written.nextMissing(range[0]) < range[1]) await this.writes.drain();
    if (!Buffer.concat(buffers).equals(await this.read(range))) this.hasConflict = true;
  }

  async #write(buffers: Buffer[], start: number, end: number): Promise<void> {
    await writeAll(this.file, buffers, start);
    await this.length.wrote(buffers, end);
    this.written.add(start, end);
  }
}
