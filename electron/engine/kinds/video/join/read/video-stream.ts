import { type Frame, type VideoFormat, type Warn, unwrapped } from "../frame";
import { describeVideo } from "./describe-video";
import { LATE_START } from "./key-frames";
import {
  type NalCodec,
  START_CODE,
  beginsPicture,
  hasPicture,
  hasSequenceSet,
  isRandomAccess,
  joinWithLengths,
  parameterSetsIn,
  splitAtStartCodes,
  withParameterSets,
} from "./nal-units";
import type { ElementaryStream, Pes } from "./pes";

/** A step in decoding time that is longer is a pause or a jump, and says nothing of the frame rate. */
const LONGEST_FRAME = 2;

interface AccessUnit extends Pick<Pes, "piece"> {
  units: Buffer[];
  pts: number;
  dts: number;
}

/** Makes frames of the PES packets of H.264 or HEVC. */
export class VideoStream implements ElementaryStream {
  readonly #codec: NalCodec;
  readonly #warn: Warn;
  #held: AccessUnit | undefined;
  #duration = 1 / 25;
  #parameterSets: Buffer[] = [];
  #format: VideoFormat | undefined;

  constructor(codec: NalCodec, warn: Warn) {
    this.#codec = codec;
    this.#warn = warn;
  }

  async push({ payload, pts, dts, piece }: Pes): Promise<Frame[]> {
    const held = this.#held;
    this.#finishLastUnit(payload);
    const units = splitAtStartCodes(payload);
    if (held && pts === undefined && !this.#beginsAnother(held, units)) {
      held.units.push(...units);
      return [];
    }
    if (held && dts !== undefined) {
      const step = unwrapped(dts - held.dts, 0);
      if (step > 0 && step <= LONGEST_FRAME && (piece === held.piece || step < 2 * this.#duration))
        this.#duration = step;
    }
    // Only one picture in 0.7 s need have a timestamp (ISO 13818-1 §2.7.4).
    const time = pts ?? (held && held.pts + this.#duration);
    const decodeTime = dts ?? (held ? held.dts + this.#duration : 0);
    // Parameter sets may come in a packet of their own.
    const before = held && !hasPicture(this.#codec, held.units) ? held.units : [];
    const frames = await this.flush();
    if (time !== undefined)
      this.#held = { units: [...before, ...units], pts: time, dts: decodeTime, piece };
    return frames;
  }

  async flush(): Promise<Frame[]> {
    const [codec, held] = [this.#codec, this.#held];
    this.#held = undefined;
    if (!held || !hasPicture(codec, held.units)) return [];
    if (hasSequenceSet(codec, held.units)) this.#parameterSets = parameterSetsIn(codec, held.units);
    const isKey = this.#parameterSets.length > 0 && isRandomAccess(codec, held.units);
    const units = isKey ? withParameterSets(codec, held.units, this.#parameterSets) : held.units;
    if (isKey) this.#format ??= await describeVideo(codec, units);
    if (!this.#format) {
      this.#warn(LATE_START);
      return [];
    }
    const data = joinWithLengths(units);
    const { pts: time, piece } = held;
    return [{ data, time, duration: this.#duration, isKey, format: this.#format, piece }];
  }

  #beginsAnother(held: AccessUnit, units: Buffer[]): boolean {
    return hasPicture(this.#codec, held.units) && beginsPicture(this.#codec, units);
  }

  /** A PES packet need not begin with a NAL unit. */
  #finishLastUnit(payload: Buffer): void {
    const code = payload.indexOf(START_CODE);
    let end = code < 0 ? payload.length : code;
    while (code >= 0 && end > 0 && payload[end - 1] === 0) end--;
    const last = end > 0 && this.#held?.units.pop();
    if (last) this.#held?.units.push(Buffer.concat([last, payload.subarray(0, end)]));
  }
}
