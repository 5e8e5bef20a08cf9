import type { ByteRange } from "../../../shared/ranges";
import { MiB } from "../../../shared/units";
import type { Disk, DiskFile } from "../disk/disk";
import { PartDamaged, ifMissing } from "../disk/errors";
import { readExactly } from "../disk/io";
import { sizesWithoutWriting } from "../disk/space";
import { errorCode, ignore } from "../system-error";
import { lastNonZero } from "./salvage";

/** Below this, a file is not worth the system calls that size it in advance. */
export const LARGE_FILE = MiB;
/** Where files have no holes, connections stay this close to the data so far. */
export const WINDOW = 64 * MiB;

/**
 * Gives a part file its length, and notices when someone else cuts or replaces it.
 *
 * A large one is kept one byte longer than its content until it is finished. No write reaches that
 * byte, so a file that someone cuts short stays recognisably short, whatever is written later.
 */
export class PartLength {
  hasSpareByte = false;
  /** It was cut or replaced while open, and may have holes whatever its length. */
  isDamaged = false;
  hasHoles = true;
  #furthestNonZero = -1;
  #reservedFor: number | undefined;
  #length: number;

  constructor(
    private readonly disk: Disk,
    private readonly path: string,
    private readonly file: DiskFile,
    length: number,
  ) {
    this.#length = length;
  }

  /** Takes up a file whose last stored range is this one. */
  async resumeAt([start, end]: ByteRange): Promise<void> {
    const tail = await readExactly(this.file, [Math.max(start, end - LARGE_FILE), end]);
    this.#furthestNonZero = lastNonZero([tail], end);
  }

  /** Sizes the file where that is cheap, which also shows at once whether the volume can hold one so large. */
  async reserve(size: number): Promise<void> {
    if (size < LARGE_FILE || this.#reservedFor === size) return;
    // Growing a file that has been cut meanwhile would hide the hole.
    if (this.#length > 0) await this.checkIntact();
    try {
      if (size > WINDOW) this.hasHoles = await this.#findHoles(size);
      if (
        this.hasHoles ||
        this.#length > size ||
        sizesWithoutWriting(
          process.platform,
          (await this.disk.statfs(this.path).catch(ignore))?.type,
          size,
        )
      ) {
        await this.file.truncate(size + 1);
        this.#length = size + 1;
        this.hasSpareByte = true;
      }
    } catch (error) {
      // A file of exactly the volume's limit or space does without, and so does a volume that cannot size one.
      if (/^(EFBIG|ENOSPC|EDQUOT)$/.test(errorCode(error))) await this.file.truncate(size);
      else if (/^(EOPNOTSUPP|ENOTSUP|ENOSYS|EINVAL|EPERM)$/.test(errorCode(error)))
        this.hasHoles = false;
      else throw error;
    }
    this.#reservedFor = size;
  }

  /** Throws unless the path still leads to this file, at its full length. */
  async checkIntact(): Promise<void> {
    const expected = this.#length;
    // On macOS, FAT gives a file a new inode with its first byte, so the open one is asked each time.
    const inodeNow = async (): Promise<string> => (await this.file.stat()).inode;
    const before = await inodeNow();
    const facts = await this.disk.stat(this.path).catch(ifMissing);
    if (
      !facts ||
      facts.size < expected ||
      (facts.inode !== before && facts.inode !== (await inodeNow()))
    )
      throw this.#damage();
  }

  /** Call after each write, which ended at `end`. Throws if the file was cut before it. */
  async wrote(buffers: Buffer[], end: number): Promise<void> {
    this.#length = Math.max(this.#length, end);
    if (!this.hasSpareByte) await this.#requireNoCut(lastNonZero(buffers, end));
  }

  forget([start, end]: ByteRange): void {
    if (start <= this.#furthestNonZero && this.#furthestNonZero < end) this.#furthestNonZero = -1;
  }

  /** Grows the file a little, to see whether that takes space. */
  async #findHoles(size: number): Promise<boolean> {
    const before = await this.file.stat();
    if (before.size + LARGE_FILE > size) return before.allocated < before.size;
    await this.file.truncate(before.size + LARGE_FILE);
    this.#length = before.size + LARGE_FILE;
    return (await this.file.stat()).allocated - before.allocated < LARGE_FILE / 2;
  }

  /**
   * Without the spare byte, a write after a cut grows the file again, and no look at its length can
   * tell. But the cut has turned the furthest byte that was not zero into one.
   */
  async #requireNoCut(latest: number): Promise<void> {
    const earlier = this.#furthestNonZero;
    this.#furthestNonZero = Math.max(earlier, latest);
    for (const position of earlier < 0 ? [] : [earlier, latest].filter((at) => at >= 0)) {
      const byte = Buffer.alloc(1);
      await this.file.read(byte, 0, 1, position);
      if (byte[0] === 0) throw this.#damage();
    }
  }

  #damage(): PartDamaged {
    this.isDamaged = true;
    return new PartDamaged();
  }
}
