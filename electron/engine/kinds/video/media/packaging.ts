import { audioHeaderAt } from "./audio-frames";
import { boxAt } from "./boxes";
import { CLUSTER, EBML } from "./ebml";
import { id3LengthAt } from "./id3";

export type Packaging = "ts" | "mp4" | "webm" | "packed-audio";

/** ISO 13818-1 §2.4.3.2. */
export const TS_PACKET_LENGTH = 188;
export const TS_SYNC = 0x47;

const OPENING_BOXES = new Set(
  "ftyp styp moov moof mdat sidx emsg prft free skip wide uuid".split(" "),
);

/** What bytes look like by their very start, which proves nothing about the rest. */
export function packagingOf(bytes: Buffer): Packaging | undefined {
  if (bytes.length < 4) return undefined;
  const type = boxAt(bytes, 0)?.type ?? "";
  // Text may have such a word in the right place, but no zero before it.
  if (OPENING_BOXES.has(type) && (bytes[0] === 0 || type === "mdat")) return "mp4";
  if ([EBML, CLUSTER].includes(bytes.readUInt32BE(0))) return "webm";
  if (id3LengthAt(bytes, 0) > 0 || audioHeaderAt(bytes, 0)) return "packed-audio";
  return bytes[0] === TS_SYNC ? "ts" : undefined;
}
