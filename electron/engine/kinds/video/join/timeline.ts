import { type Frame, type Warn, unwrapped } from "./frame";
import { type Lane, SLOPPY_OVERLAP, SURE_JUMP } from "./lane";
import type { Piece } from "./model";

/** Lanes that break within so many seconds of each other have met the same discontinuity. */
const HORIZON = 10;
/** Matroska's writer keeps all that other lanes bring while one waits. */
const MOST_HELD_BYTES = 32 * 1024 * 1024;
/** Live playlists are read at different moments, and so begin further apart. */
const LIVE_HORIZON = 120;

/** Where a stretch without discontinuities was put. */
export interface Run {
  piece: Piece;
  /** Of its first frame, in the file. */
  time: number;
  /** From its lane's clock to the file's. */
  offset: number;
}

export interface Placed {
  lane: Lane;
  frame: Frame;
  time: number;
}

/** A lane that waits at a discontinuity. */
interface Break {
  lane: Lane;
  frame: Frame;
  /** When its next frames begin to be shown, by its own clock. */
  clock: number;
  due: number;
}

interface Options {
  isLive: boolean;
  /** The container can hide what lies before its start. */
  canHide: boolean;
  warn: Warn;
}

/**
 * Puts the frames of all lanes on one clock, in turn. At a discontinuity the lanes wait for each
 * other and then move by one offset, the least at which none overlaps itself. So they stay in step,
 * and no frame has to go.
 */
export class Timeline {
  /** Those of the first lane. */
  readonly runs: Run[] = [];
  readonly #lanes: Lane[];
  readonly #options: Options;
  #heldBytes = 0;

  constructor(lanes: Lane[], options: Options) {
    this.#lanes = lanes;
    this.#options = options;
  }

  /** Takes the next frame. Each lane must have loaded one, unless it has ended. */
  next(): Placed | undefined {
    for (;;) {
      const breaks: Break[] = [];
      const running: Lane[] = [];
      let lane: Lane | undefined;
      for (const each of this.#lanes) {
        const frame = each.reader.head;
        if (!frame) continue;
        if (each.breaksAt(frame)) breaks.push(this.#breakOf(each, frame));
        else {
          running.push(each);
          if (!lane || each.end < lane.end) lane = each;
        }
      }
      const [first] = breaks.sort((a, b) => a.due - b.due);
      const frame = lane?.reader.head;
      const mayWait =
        lane && first && lane.end < first.due + HORIZON && this.#heldBytes < MOST_HELD_BYTES;
      if (first && !mayWait) this.#resume(first, breaks, running);
      else if (!lane || !frame) return undefined;
      else {
        this.#heldBytes = first ? this.#heldBytes + frame.data.length : 0;
        lane.reader.advance();
        return { lane, frame, time: lane.place(frame) };
      }
    }
  }

  #breakOf(lane: Lane, frame: Frame): Break {
    const hidden = this.#options.canHide && !lane.hasBegun ? (frame.hidden ?? 0) : 0;
    const clock = lane.clockOf(frame) + (hidden || -(frame.lead ?? 0));
    return { lane, frame, clock, due: lane.dueOf(frame) };
  }

  #sharesClock(first: Break, other: Break): boolean {
    if (first === other) return true;
    if (first.frame.isUnclocked || other.frame.isUnclocked) return false;
    const isStart = !first.lane.hasBegun && !other.lane.hasBegun;
    const later = other.due - first.due;
    const isOnePeriod = first.frame.piece.period === other.frame.piece.period;
    if (!isOnePeriod && later > SLOPPY_OVERLAP) return false;
    const apart = unwrapped(other.clock - first.clock, 0);
    const horizon = isStart && this.#options.isLive ? LIVE_HORIZON : HORIZON;
    return Math.abs(apart) < horizon || Math.abs(apart - later) < horizon;
  }

  #resume(first: Break, breaks: Break[], running: Lane[]): void {
    const group = breaks.filter((other) => this.#sharesClock(first, other));
    const clockOf = ({ clock }: Break): number => unwrapped(clock, first.clock);
    const least = Math.max(...group.map((each) => each.lane.end - clockOf(each)));
    const byManifest = Math.min(...group.map((each) => each.due - clockOf(each)));
    const wanted = Math.max(least, byManifest);

    // Lanes that run on show that the clock has not changed, or that it did a while ago.
    const slack = SURE_JUMP + first.frame.piece.duration;
    const shared = running
      .map((lane) => unwrapped(lane.offset, wanted))
      .find((offset) => offset > least - SLOPPY_OVERLAP && offset < wanted + slack);
    const offset = first.frame.isUnclocked ? wanted : (shared ?? wanted);
    this.#warnOf(first, offset, shared === undefined && running.length > 0);

    for (const each of group) {
      each.lane.resume(offset);
      if (each.lane === this.#lanes[0])
        this.runs.push({ piece: each.frame.piece, time: clockOf(each) + offset, offset });
    }
  }

  #warnOf({ lane, frame }: Break, offset: number, isAlone: boolean): void {
    if (!lane.hasBegun || frame.isUnclocked) return;
    const { warn } = this.#options;
    const last = this.runs.at(-1)?.piece;
    const isPlanned = frame.piece.mediaStart !== undefined && frame.piece.period !== last?.period;
    if (isPlanned && offset - lane.offset > 2 * SLOPPY_OVERLAP)
      warn("The video's periods overlap. All of each was kept, so some moments may play twice.");
    else if (isAlone && frame.piece.period === last?.period)
      warn("The timestamps of one track jump. The sound may be out of step after that.");
  }
}
