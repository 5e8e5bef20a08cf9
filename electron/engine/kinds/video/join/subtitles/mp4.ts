// Subtitles in fragmented MP4 (ISO 14496-30), which mediabunny does not read.
import { type Box, boxesIn, findBox } from "../../media/boxes";
import { textOf } from "../../media/text";
import type { Cue } from "./cue";
import { readTtml } from "./ttml";

interface Sample {
  time: number;
  duration: number;
  data: Buffer;
}

function required(box: Box | undefined): Box {
  if (!box) throw new Error("A box is missing.");
  return box;
}

/** Reads those of a full box's fields that its flags say are there, in turn. */
function fieldsOf(bytes: Buffer, box: Box, skip: number): (flag: number) => number | undefined {
  const flags = bytes.readUInt32BE(box.body);
  let at = box.body + skip;
  return (flag) => (flags & flag ? bytes.readInt32BE((at += 4) - 4) : undefined);
}

/** ISO 14496-12 §8.8. Times are in the track's units. */
function* samplesOf(bytes: Buffer, moof: Box, usualDuration: number): Generator<Sample> {
  const traf = required(findBox(bytes, ["traf"], moof));
  const tfhd = required(findBox(bytes, ["tfhd"], traf));
  const hasBase = (bytes.readUInt32BE(tfhd.body) & 0x1) !== 0;
  const header = fieldsOf(bytes, tfhd, hasBase ? 16 : 8);
  const [, defaultDuration = usualDuration, defaultSize] = [0x2, 0x8, 0x10].map(header);
  const tfdt = required(findBox(bytes, ["tfdt"], traf)).body;
  let time =
    bytes[tfdt] === 1 ? Number(bytes.readBigUInt64BE(tfdt + 4)) : bytes.readUInt32BE(tfdt + 4);
  const mdat = required(findBox(bytes, ["mdat"], { ...moof, body: moof.end, end: bytes.length }));
  let at = mdat.body;
  for (const trun of boxesIn(bytes, traf).filter(({ type }) => type === "trun")) {
    const field = fieldsOf(bytes, trun, 8);
    const [offset] = [0x1, 0x4].map(field);
    if (offset !== undefined && !hasBase) at = moof.start + offset;
    for (let count = bytes.readUInt32BE(trun.body + 4); count > 0; count--) {
      const [duration = defaultDuration, size = defaultSize ?? mdat.end - at, , delay = 0] = [
        0x100, 0x200, 0x400, 0x800,
      ].map(field);
      if (size < 0 || at >= mdat.end) break;
      yield { time: time + delay, duration, data: bytes.subarray(at, (at += size)) };
      time += duration;
      if (size === 0 && defaultSize === 0) break;
    }
  }
}

/** §7.4. A cue that spans samples is repeated in each. */
function webVttCues(data: Buffer, start: number, end: number): Cue[] {
  const part = (cue: Box, type: string): string => {
    const box = findBox(data, [type], cue);
    return box ? textOf(data.subarray(box.body, box.end)).trim() : "";
  };
  return boxesIn(data)
    .filter(({ type }) => type === "vttc")
    .map((cue) => ({ start, end, settings: part(cue, "sttg"), text: part(cue, "payl") }));
}

/** §6.3: a document's times are the track's, and it is shown only while its sample lasts. */
function ttmlCues(data: Buffer, start: number, end: number): Cue[] {
  const cues = readTtml(textOf(data));
  // Some packagers count from the sample all the same.
  const shift = cues.every((cue) => cue.end <= start) ? start : 0;
  return cues.map((cue) => ({
    ...cue,
    start: Math.max(start, cue.start + shift),
    end: Math.min(end > start ? end : Infinity, cue.end + shift),
  }));
}

/** Takes an init segment with the segments after it. */
export function readMp4Subtitles(bytes: Buffer): Cue[] {
  const mdia = required(findBox(bytes, ["moov", "trak", "mdia"]));
  const mdhd = required(findBox(bytes, ["mdhd"], mdia)).body;
  const timescale = bytes.readUInt32BE(mdhd + (bytes[mdhd] === 1 ? 20 : 12));
  const stsd = required(findBox(bytes, ["minf", "stbl", "stsd"], mdia)).body;
  const codec = bytes.toString("latin1", stsd + 12, stsd + 16);
  if (codec !== "wvtt" && codec !== "stpp") throw new Error("The codec is unknown.");
  const trex = required(findBox(bytes, ["moov", "mvex", "trex"])).body;
  const cuesOf = codec === "wvtt" ? webVttCues : ttmlCues;
  return boxesIn(bytes)
    .filter(({ type }) => type === "moof")
    .flatMap((moof) => [...samplesOf(bytes, moof, bytes.readUInt32BE(trex + 12))])
    .flatMap(({ data, time, duration }) =>
      cuesOf(data, time / timescale, (time + duration) / timescale),
    );
}
