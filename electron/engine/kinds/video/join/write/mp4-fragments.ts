import type { Frame } from "../frame";
import { VERSION_1, box, boxHeader, lengthOf, long, words } from "./mp4-boxes";
import { MOVIE_TIMESCALE, fileType, movieBox } from "./mp4-movie";
import { Samples } from "./mp4-samples";
import type { Target } from "./target";
import { type OutputTrack, type Writer, formatOf } from "./writer";

const FRAGMENT_SECONDS = 1;
/** A fragment ends before a key frame, unless none comes. */
const LARGEST_FRAGMENT = 32 * 1024 * 1024;

/** ISO 14496-12 §8.8.7, §8.8.8 and §8.8.3.1. */
const BASE_IS_MOOF = 0x020000;
const HAS_OFFSET_AND_ALL_FIELDS = 0x000f01;
const KEY_FLAGS = 0x02000000;
const DELTA_FLAGS = 0x01010000;

interface Track {
  id: number;
  samples: Samples;
  data: Uint8Array[];
  /** As the first fragment needs it. Offsets have a sign, in case a later one needs more. */
  delay: number;
  entryPoints: { time: number; moofOffset: number; traf: number }[];
}

function trackFragment({ id, samples, delay }: Track, dataOffset: number): Buffer {
  const { start, durationAt, offsetAt } = samples.timing();
  const keys = new Set(samples.keys.all);
  const flagsAt = (index: number): number =>
    samples.format.medium === "audio" || keys.has(index + 1) ? KEY_FLAGS : DELTA_FLAGS;
  const rows = [...samples.sizes.all].flatMap((size, index) => [
    durationAt(index),
    size,
    flagsAt(index),
    offsetAt(index) + delay,
  ]);
  return box(
    "traf",
    box("tfhd", words([BASE_IS_MOOF, id])),
    box("tfdt", words([VERSION_1, ...long(Math.max(0, start))])),
    box(
      "trun",
      words([VERSION_1 | HAS_OFFSET_AND_ALL_FIELDS, samples.sizes.length, dataOffset]),
      words(rows),
    ),
  );
}

/** §8.8.10. */
function randomAccessTable({ id, entryPoints }: Track): Buffer {
  const numbersAreWords = 0x3f;
  const rows = entryPoints.flatMap(({ time, moofOffset, traf }) => [
    ...long(time),
    ...long(moofOffset),
    traf,
    1,
    1,
  ]);
  return box("tfra", words([VERSION_1, id, numbersAreWords, entryPoints.length]), words(rows));
}

/** Writes an MP4 that plays up to its last whole fragment, whenever the writing stops. */
export class FragmentWriter implements Writer {
  readonly #target: Target;
  readonly #template: Buffer;
  readonly #tracks: Track[];
  #position = 0;
  #fragments = 0;
  #fragmentStart: number | undefined;
  #fragmentBytes = 0;
  #end = 0;

  constructor(target: Target, template: Buffer, tracks: OutputTrack[]) {
    this.#target = target;
    this.#template = template;
    this.#tracks = tracks.map((track, index) => ({
      id: index + 1,
      samples: new Samples(formatOf(track)),
      data: [],
      delay: 0,
      entryPoints: [],
    }));
  }

  write(index: number, frame: Frame, time: number): Promise<void> | undefined {
    const track = this.#tracks[index];
    if (!track) return undefined;
    const isDue = time - (this.#fragmentStart ?? time) >= FRAGMENT_SECONDS;
    const cutsGop = this.#tracks.some(
      (each) =>
        each.samples.format.medium === "video" &&
        each.data.length > 0 &&
        !(each === track && frame.isKey),
    );
    const isFull = this.#fragmentBytes > LARGEST_FRAGMENT && time >= this.#end;
    const written = (isDue && !cutsGop) || isFull ? this.#writeFragment() : undefined;
    track.samples.add(frame, time);
    track.data.push(frame.data);
    this.#fragmentStart ??= time;
    this.#fragmentBytes += frame.data.length;
    this.#end = Math.max(this.#end, time + frame.duration);
    return written;
  }

  async finish(): Promise<void> {
    await this.#writeFragment();
    const tables = this.#tracks.map(randomAccessTable);
    const mfra = box("mfra", ...tables, box("mfro", words([0, 8 + lengthOf(tables) + 16])));
    await this.#target.write([mfra], this.#position);
    await this.#target.write(this.#header(this.#end), 0);
  }

  /** It has the same length whatever the duration. */
  #header(duration: number): Buffer[] {
    const tracks = this.#tracks.map(({ samples, delay }) => ({
      ...new Samples(samples.format).index(),
      delay,
    }));
    const length = box("mehd", words([VERSION_1, ...long(Math.round(duration * MOVIE_TIMESCALE))]));
    const defaults = this.#tracks.map(({ id }) => box("trex", words([0, id, 1, 0, 0, 0])));
    return [fileType(), movieBox(this.#template, tracks, box("mvex", length, ...defaults))];
  }

  #writeFragment(): Promise<void> {
    const isFirst = this.#fragments++ === 0;
    if (isFirst) for (const track of this.#tracks) track.delay = track.samples.timing().delay;
    const header = isFirst ? this.#header(0) : [];
    const tracks = this.#tracks.filter(({ data }) => data.length > 0);
    const moofFor = (dataStart: number): Buffer => {
      const before = (index: number): number =>
        lengthOf(tracks.slice(0, index).flatMap(({ data }) => data));
      const trafs = tracks.map((track, index) => trackFragment(track, dataStart + before(index)));
      return box("moof", box("mfhd", words([0, this.#fragments])), ...trafs);
    };
    const mdat = boxHeader("mdat", 8 + this.#fragmentBytes);
    const moof = moofFor(moofFor(0).length + mdat.length);
    const parts = [...header, moof, mdat, ...tracks.flatMap(({ data }) => data)];

    const start = this.#position;
    for (const [index, track] of tracks.entries()) {
      this.#noteEntryPoint(track, start + lengthOf(header), index + 1);
      [track.samples, track.data] = [new Samples(track.samples.format), []];
    }
    this.#position += lengthOf(parts);
    [this.#fragmentStart, this.#fragmentBytes] = [undefined, 0];
    return this.#target.write(parts, start);
  }

  #noteEntryPoint({ samples, delay, entryPoints }: Track, moofOffset: number, traf: number): void {
    if (samples.format.medium === "video" && samples.keys.all[0] !== 1) return;
    const { start, offsetAt } = samples.timing();
    entryPoints.push({ time: Math.max(0, start + offsetAt(0) + delay), moofOffset, traf });
  }
}
