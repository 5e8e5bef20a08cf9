import { type Frame, unwrapped } from "./frame";
import type { Piece } from "./model";
import type { Reader } from "./reader";

/** Packagers overlap segments by a frame or two. Such frames are moved together, and stay in step. */
export const SLOPPY_OVERLAP = 0.25;
/** A segment that begins later than this after its time has jumped. */
const SLOPPY_START = 1;
/** Pictures are out of order by less, and a gap's length is misjudged by less. */
export const SURE_JUMP = 30;
/** Tracks that end or begin a little apart leave less than this. */
const HOLE = 0.3;
/** The least step that every container can tell. */
const TICK = 0.001;

/** One track of the joined file: where its frames have got to, and whether the next follows on. */
export class Lane {
  readonly reader: Reader;
  /** From the lane's clock to the file's. It changes at each discontinuity. */
  offset = 0;
  /** Where what has been placed ends, on the file's clock. */
  end = 0;
  /** Where frames are missing between two segments that follow each other. */
  readonly holes: number[] = [];
  /** The manifest's time for the start of the file. */
  readonly #origin: number;
  /** The piece of the last frame, and where its first frame was put. */
  #piece: Piece | undefined;
  #pieceTime = 0;
  #latest = -Infinity;
  /** No frame may be shown before a frame that came before its key frame. */
  #floor = -Infinity;
  #isResuming = false;
  #toManifest: { period: number; shift: number } | undefined;

  constructor(reader: Reader, origin: number) {
    this.reader = reader;
    this.#origin = origin;
  }

  get hasBegun(): boolean {
    return this.#piece !== undefined;
  }

  /** When a frame is shown, on the manifest's clock if that is tied to the media's. */
  clockOf({ time, piece }: Frame): number {
    if (piece.mediaStart === undefined) return time;
    if (this.#toManifest?.period !== piece.period)
      this.#toManifest = { period: piece.period, shift: piece.start - piece.mediaStart };
    return time + this.#toManifest.shift;
  }

  /** Where the manifest would have a frame: at the end, or past what is missing. */
  dueOf({ piece }: Frame): number {
    const last = this.#piece;
    const missing = piece.start - (last ? last.start + last.duration : this.#origin);
    return this.end + (missing > TICK ? missing : 0);
  }

  /** Whether a frame needs a new offset. */
  breaksAt(frame: Frame): boolean {
    if (this.#isResuming) return false;
    const [last, { piece }] = [this.#piece, frame];
    if (!last) return true;
    const time = this.#timeOf(frame) - (frame.lead ?? 0);
    if (time < (frame.isKey ? this.#latest : this.#floor) - SLOPPY_OVERLAP) return true;
    if (piece === last || !frame.isKey)
      return time > this.dueOf(frame) + Math.max(SURE_JUMP, piece.duration);
    if (piece.period !== last.period) return true;
    const due = Math.max(this.dueOf(frame), this.#pieceTime + piece.start - last.start);
    return time > due + (piece.followsGap ? SURE_JUMP : SLOPPY_START);
  }

  resume(offset: number): void {
    this.offset = offset;
    this.#isResuming = true;
  }

  /** Returns the frame's time in the file. */
  place(frame: Frame): number {
    let time = this.#timeOf(frame);
    const { piece } = frame;
    const followsOn =
      piece !== this.#piece && piece.period === this.#piece?.period && !piece.followsGap;
    if (followsOn && frame.isKey && time > this.end + Math.max(HOLE, 2 * frame.duration))
      this.holes.push(this.end);
    if (frame.format.medium === "audio") {
      // Timestamps are rounded, but samples follow each other exactly.
      const isNext = this.hasBegun && Math.abs(time - this.end) < frame.duration / 4;
      time = isNext ? this.end : Math.max(time, this.#latest + frame.duration / 2);
      this.end = time + frame.duration;
    } else {
      if (frame.isKey) this.#floor = this.#latest;
      if (time < this.#floor + TICK) time = this.#floor += TICK;
      if (time > this.#latest) this.end = time + frame.duration;
    }
    this.#latest = Math.max(this.#latest, time);
    if (frame.piece !== this.#piece) [this.#piece, this.#pieceTime] = [frame.piece, time];
    this.#isResuming = false;
    return time;
  }

  #timeOf(frame: Frame): number {
    return unwrapped(this.clockOf(frame) + this.offset, this.dueOf(frame));
  }
}
