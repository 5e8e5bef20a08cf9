// H.264 and HEVC frames are rows of NAL units: after start codes in MPEG-TS (Annex B of both), and
// after their lengths in other containers (ISO 14496-15).
import { cannotJoin } from "../messages";

export type NalCodec = "avc" | "hevc";

export const START_CODE = Buffer.from([0, 0, 1]);

const typeOf = (codec: NalCodec, unit: Buffer): number =>
  codec === "avc" ? (unit[0] ?? 0) & 31 : ((unit[0] ?? 0) >> 1) & 63;

const TYPES = {
  avc: { delimiter: 9, sequenceSet: 7, parameterSets: [7, 8] },
  hevc: { delimiter: 35, sequenceSet: 33, parameterSets: [32, 33, 34] },
};

export const parameterSetsIn = (codec: NalCodec, units: Buffer[]): Buffer[] =>
  units.filter((unit) => TYPES[codec].parameterSets.includes(typeOf(codec, unit)));

export const hasSequenceSet = (codec: NalCodec, units: Buffer[]): boolean =>
  units.some((unit) => typeOf(codec, unit) === TYPES[codec].sequenceSet);

function isSlice(codec: NalCodec, unit: Buffer): boolean {
  const type = typeOf(codec, unit);
  return codec === "avc" ? type >= 1 && type <= 5 : type < 32;
}

export const hasPicture = (codec: NalCodec, units: Buffer[]): boolean =>
  units.some((unit) => isSlice(codec, unit));

/** By its first slice: first_mb_in_slice is 0, or first_slice_segment_in_pic_flag is set. */
export function beginsPicture(codec: NalCodec, units: Buffer[]): boolean {
  const slice = units.find((unit) => isSlice(codec, unit));
  return (slice?.[codec === "avc" ? 1 : 2] ?? 0) >= 0x80;
}

/** H.264 §7.3.2.3.1 and §D.1.8. */
function hasRecoveryPoint(sei: Buffer): boolean {
  for (let at = 1; at < sei.length - 1;) {
    if (sei[at++] === 6) return true;
    let size = 0;
    for (; sei[at] === 255; at++) size += 255;
    at += size + (sei[at] ?? 0) + 1;
  }
  return false;
}

/** H.264 §7.3.3: the Exp-Golomb codes of a first slice whose type is 2 or 7. */
const isIntraSlice = ([, head = 0]: Buffer): boolean => head >> 4 === 0b1011 || head === 0b10001000;

/** Whether decoding can begin here. Broadcasts may go without an IDR picture for hours. */
export function isRandomAccess(codec: NalCodec, units: Buffer[]): boolean {
  return units.some((unit) => {
    const type = typeOf(codec, unit);
    if (codec === "hevc") return type >= 16 && type <= 23;
    if (type === 1) return isIntraSlice(unit) && hasSequenceSet(codec, units);
    return type === 5 || (type === 6 && hasRecoveryPoint(unit));
  });
}

/** A key frame that brings its own parameter sets decodes right whatever the track's header says. */
export function withParameterSets(codec: NalCodec, units: Buffer[], sets: Buffer[]): Buffer[] {
  if (hasSequenceSet(codec, units)) return units;
  const hasDelimiter = units[0] && typeOf(codec, units[0]) === TYPES[codec].delimiter;
  return units.toSpliced(hasDelimiter ? 1 : 0, 0, ...sets);
}

/** Leaves out whatever comes before the first start code. */
export function splitAtStartCodes(bytes: Buffer): Buffer[] {
  const units: Buffer[] = [];
  for (let code = bytes.indexOf(START_CODE); code >= 0;) {
    const start = code + START_CODE.length;
    code = bytes.indexOf(START_CODE, start);
    let end = code < 0 ? bytes.length : code;
    while (end > start && bytes[end - 1] === 0) end--;
    if (end > start) units.push(bytes.subarray(start, end));
  }
  return units;
}

export function splitByLengths(bytes: Buffer, lengthSize: number): Buffer[] {
  const units: Buffer[] = [];
  for (let at = 0; at + lengthSize <= bytes.length;) {
    const start = at + lengthSize;
    at = start + bytes.readUIntBE(at, lengthSize);
    if (at > bytes.length) throw cannotJoin("The picture is damaged or encrypted.");
    units.push(bytes.subarray(start, at));
  }
  return units;
}

export const LENGTH_SIZE = 4;

export function joinWithLengths(units: Buffer[]): Buffer {
  const bytes = Buffer.allocUnsafe(units.reduce((sum, unit) => sum + LENGTH_SIZE + unit.length, 0));
  let at = 0;
  for (const unit of units) {
    bytes.set(unit, bytes.writeUInt32BE(unit.length, at));
    at += LENGTH_SIZE + unit.length;
  }
  return bytes;
}

export interface DecoderRecord {
  lengthSize: number;
  parameterSets: Buffer[];
  /** The record, changed to say `LENGTH_SIZE`. */
  description: Buffer;
}

/** Reads an avcC or an hvcC (ISO 14496-15 §5.3.3.1 and §8.3.3.1). */
export function readDecoderRecord(codec: NalCodec, record: Uint8Array): DecoderRecord {
  const description = Buffer.from(record);
  const sizeAt = codec === "avc" ? 4 : 21;
  const flags = description.readUInt8(sizeAt);
  description[sizeAt] = flags | (LENGTH_SIZE - 1);
  const units: Buffer[] = [];
  let at = sizeAt + 1;
  function readUnits(count: number): void {
    for (let index = 0; index < count; index++) {
      const start = at + 2;
      at = start + description.readUInt16BE(at);
      units.push(description.subarray(start, at));
    }
  }
  if (codec === "avc") {
    readUnits(description.readUInt8(at++) & 31);
    readUnits(description.readUInt8(at++));
  } else {
    for (let arrays = description.readUInt8(at++); arrays > 0; arrays--) {
      at += 3;
      readUnits(description.readUInt16BE(at - 2));
    }
  }
  return { lengthSize: (flags & 3) + 1, parameterSets: parameterSetsIn(codec, units), description };
}
