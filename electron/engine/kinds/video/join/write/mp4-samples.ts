import type { Format, Frame } from "../frame";
import { VERSION_1, box, long, words } from "./mp4-boxes";
import { type TrackIndex, timescaleOf } from "./mp4-movie";

/** A list of numbers outside the heap. Hours of video have millions. */
class Numbers {
  length = 0;
  #values = new Float64Array(256);

  get all(): Float64Array {
    return this.#values.subarray(0, this.length);
  }

  push(value: number): void {
    if (this.length === this.#values.length) {
      const values = new Float64Array(Math.ceil(1.5 * this.length));
      values.set(this.#values);
      this.#values = values;
    }
    this.#values[this.length++] = value;
  }
}

/** A table of how often each value comes in a row. */
function runLengths(type: string, count: number, valueAt: (index: number) => number): Buffer {
  const runs = new Numbers();
  for (let from = 0, to = 0; from < count; from = to) {
    const value = valueAt(from);
    while (to < count && valueAt(to) === value) to++;
    runs.push(to - from);
    runs.push(value);
  }
  return box(type, words([0, runs.length / 2]), words(runs.all));
}

/** How many frames of sound a decoder needs before the one it is to play (§10.1). */
const PRE_ROLL: Partial<Record<string, number>> = { aac: 1, opus: 4 };

export interface Timing {
  /** When the first frame is shown. */
  start: number;
  end: number;
  /** The most that a frame is shown before its turn in decoding order. */
  delay: number;
  durationAt: (index: number) => number;
  /** From its turn to when it is shown. */
  offsetAt: (index: number) => number;
}

/** The frames of a track, or of its part in a fragment. Times are in the track's timescale. */
export class Samples {
  readonly format: Format;
  readonly timescale: number;
  readonly sizes = new Numbers();
  /** Of a picture's key frames, counted from 1. */
  readonly keys = new Numbers();
  readonly #times = new Numbers();
  #latest = -Infinity;
  #lastDuration = 0;
  readonly #chunkOffsets: number[] = [];
  /** The entries of stsc. */
  readonly #chunkRuns: number[] = [];

  constructor(format: Format) {
    this.format = format;
    this.timescale = timescaleOf(format);
  }

  add({ data, duration, isKey }: Frame, time: number): void {
    this.sizes.push(data.length);
    this.#times.push(Math.round(time * this.timescale));
    if (isKey && this.format.medium === "video") this.keys.push(this.sizes.length);
    if (time < this.#latest) return;
    this.#latest = time;
    this.#lastDuration = Math.round(duration * this.timescale);
  }

  /** The next `count` frames lie together at `offset`. */
  addChunk(offset: number, count: number): void {
    this.#chunkOffsets.push(offset);
    if (this.#chunkRuns.at(-2) !== count) this.#chunkRuns.push(this.#chunkOffsets.length, count, 1);
  }

  /** Frames are decoded at the pace that they are shown, so their turns are their times, sorted. */
  timing(): Timing {
    const times = this.#times.all;
    const turns = this.format.medium === "video" ? times.toSorted() : times;
    const end = (turns.at(-1) ?? 0) + this.#lastDuration;
    const offsetAt = (index: number): number => (times[index] ?? 0) - (turns[index] ?? 0);
    return {
      start: turns[0] ?? 0,
      end,
      delay: times.reduce((most, _, index) => Math.max(most, -offsetAt(index)), 0),
      durationAt: (index) => (turns[index + 1] ?? end) - (turns[index] ?? 0),
      offsetAt,
    };
  }

  /** ISO 14496-12 §8.6 and §8.7. */
  index(): TrackIndex {
    const { start, end, delay, durationAt, offsetAt } = this.timing();
    const count = this.sizes.length;
    const offsets = this.#chunkOffsets;
    const isLarge = (offsets.at(-1) ?? 0) >= 2 ** 32;
    const tables = [runLengths("stts", count, durationAt)];
    if (delay > 0) tables.push(runLengths("ctts", count, (index) => offsetAt(index) + delay));
    if (this.keys.length > 0)
      tables.push(box("stss", words([0, this.keys.length]), words(this.keys.all)));
    tables.push(
      box("stsc", words([0, this.#chunkRuns.length / 3]), words(this.#chunkRuns)),
      box("stsz", words([0, 0, count]), words(this.sizes.all)),
      box(
        isLarge ? "co64" : "stco",
        words([0, offsets.length]),
        words(isLarge ? offsets.flatMap(long) : offsets),
      ),
    );
    const preRoll = PRE_ROLL[this.format.codec];
    if (preRoll && count > 0) {
      const roll = Buffer.from("roll");
      const distance = words([-preRoll]).subarray(2);
      tables.push(
        box("sgpd", words([VERSION_1]), roll, words([distance.length, 1]), distance),
        box("sbgp", words([0]), roll, words([1, count, 1])),
      );
    }
    return { timescale: this.timescale, start, duration: end - start, delay, tables };
  }
}
