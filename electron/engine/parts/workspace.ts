import { type ByteRange, totalLength } from "../../../shared/ranges";
import { MiB } from "../../../shared/units";
import { Signal } from "../concurrency";
import { requireSpace } from "../disk/space";
import { Throttle } from "../net/throttle";
import { forgetProgress, nextVersion } from "../store/record";
import { ignore } from "../system-error";
import { Checkpoints } from "./checkpoints";
import { deletePart, partPathIn, prepareFolder, requireDrive } from "./folder";
import type { PartOwner } from "./owner";
import { PartFile } from "./part-file";
import { LARGE_FILE } from "./part-length";

/** What all running downloads together may hold in memory, and one of them alone. */
const SHARED_BACKLOG = 32 * MiB;
const OWN_BACKLOG = 8 * MiB;

/** A download's place on disk: its part file, kept in step with its record. */
export class Workspace {
  readonly throttle = new Throttle(
    () => this.owner.record.speedLimit,
    () => this.#isDiskBehind(),
  );
  /** Writing or syncing has failed. */
  readonly failed = new Signal<[error: unknown]>();
  part: PartFile | undefined;
  #checkpoints: Checkpoints | undefined;
  #isFull = false;

  /** `size` is how many bytes the part file must receive, once that is known. */
  constructor(
    private readonly owner: PartOwner,
    private readonly size: () => number | null,
    private readonly downloadsAtOnce: number,
  ) {}

  get heldBytes(): number {
    return this.part?.received.size ?? 0;
  }

  get isComplete(): boolean {
    return this.part !== undefined && this.heldBytes === this.size() && !this.owner.record.refuted;
  }

  /** Opens what earlier runs have left, and believes the record only as far as the file bears it out. */
  async restore(): Promise<void> {
    const { owner } = this;
    const { record, disk } = owner;
    if (!record.part || this.part) return;
    const claimed = totalLength(record.chunks);
    if (claimed === 0) return deletePart(disk, record);
    const length = record.part.hasSpareByte ? (this.size() ?? Infinity) + 1 : 0;
    const part = await PartFile.reopen(disk, record.part.path, record.chunks, length);
    if (!part) {
      await requireDrive(disk, record);
      return this.startOver("The partial file was deleted, so the download started again.");
    }
    this.#adopt(part);
    if (part.written.size === claimed) return;
    owner.announce("The partial file was cut short, so the lost bytes are fetched again.");
    nextVersion(record);
    record.chunks = part.written.toArray();
    owner.onLoss();
    await owner.saveDurably();
  }

  /** The part file, created if need be, with room for the rest of the download. */
  async prepare(): Promise<PartFile> {
    const { record, disk } = this.owner;
    const size = this.size() ?? 0;
    if (!this.part) await prepareFolder(disk, record);
    // Where files have no holes, the part file already takes the space of its gaps.
    const taken = Math.max(this.heldBytes, (await this.part?.file.stat())?.allocated ?? 0);
    if (size >= LARGE_FILE) await requireSpace(disk, record.dir, size - taken);
    let { part } = this;
    if (!part) {
      // Recorded first, so that no crash leaves a file that no download knows.
      record.part = { path: partPathIn(record), device: null, hasSpareByte: false };
      await this.owner.saveBeforeCrash();
      part = await PartFile.create(disk, record.part.path);
      this.#adopt(part);
    }
    await part.length.reserve(size);
    record.part = {
      path: part.path,
      device: part.opened.device,
      hasSpareByte: part.length.hasSpareByte,
    };
    return part;
  }

  /** Gives up all bytes, and says why if there were any. */
  async startOver(reason: string | null): Promise<void> {
    const { owner } = this;
    if (reason && this.heldBytes + owner.record.chunks.length > 0) owner.announce(reason);
    await this.release();
    forgetProgress(owner.record);
    await owner.saveDurably();
    await deletePart(owner.disk, owner.record);
  }

  /** Gives up some bytes, so that they are fetched again. */
  async forget(ranges: readonly ByteRange[]): Promise<void> {
    await this.part?.flush();
    this.part?.forget(ranges);
    nextVersion(this.owner.record);
    this.owner.onLoss();
    await this.#checkpoints?.take();
    await this.owner.saveDurably();
  }

  /** Closes the part file, claiming all that can still be made safe. */
  async close(): Promise<void> {
    const { record } = this.owner;
    await this.part?.writes.drain();
    // It will then be found too short, and every claimed byte be looked at.
    if (this.part?.length.isDamaged && record.part) {
      record.part = { ...record.part, hasSpareByte: true };
      this.owner.save();
    }
    await this.#checkpoints?.stop();
    await this.#checkpoints?.take().catch(ignore);
    await this.release();
  }

  /** Closes the part file as it is. */
  async release(): Promise<void> {
    await this.#checkpoints?.stop();
    await this.part?.close().catch(ignore);
    this.part = this.#checkpoints = undefined;
  }

  /** Makes every byte safe, or throws. */
  async syncAll(part: PartFile): Promise<void> {
    await part.flush();
    if (this.#checkpoints?.failure) throw this.#checkpoints.failure.error;
    await this.#checkpoints?.take();
  }

  #adopt(part: PartFile): void {
    const checkpoints = new Checkpoints(this.owner, part, this.size);
    const onSettled = (): void => {
      const failure = part.writes.failure ?? part.comparisons.failure ?? checkpoints.failure;
      if (failure) this.failed.emit(failure.error);
      else this.throttle.onCredit();
      this.owner.onChange();
    };
    for (const { settled } of [part.writes, part.comparisons, checkpoints]) settled.on(onSettled);
    this.part = part;
    this.#checkpoints = checkpoints;
  }

  /** Once full, the backlog must halve, or every write would let in just one more sliver. */
  #isDiskBehind(): boolean {
    const { part } = this;
    const wasFull = this.#isFull;
    const most = Math.min(OWN_BACKLOG, Math.max(MiB, SHARED_BACKLOG / this.downloadsAtOnce));
    this.#isFull =
      !!part && part.writes.backlog + part.comparisons.backlog >= most / (wasFull ? 2 : 1);
    if (this.#isFull && !wasFull) part?.writes.hurry();
    return this.#isFull || (this.#checkpoints?.isBehind ?? false);
  }
}
