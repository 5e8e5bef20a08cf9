// Some sites keep their segments on hosts meant for images, behind an image's first bytes.
import { audioHeaderAt } from "./audio-frames";
import { CLUSTER, EBML } from "./ebml";
import { id3LengthAt } from "./id3";
import { TS_PACKET_LENGTH, TS_SYNC } from "./packaging";

/** The search is byte by byte, on the main thread. */
const LONGEST_DISGUISE = 1024 * 1024;
const SIGNATURES = ["\x89PNG", "\xff\xd8\xff", "GIF87a", "GIF89a", "BM", "RIFF"];
const OPENING_BOXES = new Set(
  ["ftyp", "styp", "moof", "sidx", "emsg", "prft"].map((type) => Buffer.from(type).readUInt32BE()),
);

export function isImage(bytes: Buffer): boolean {
  const start = bytes.toString("latin1", 0, 8);
  return SIGNATURES.some((signature) => start.startsWith(signature));
}

function startsPackets(bytes: Buffer, at: number): boolean {
  const isInSync = [1, 2, 3]
    .map((index) => at + index * TS_PACKET_LENGTH)
    .every((next, index) => bytes[next] === TS_SYNC || (index === 2 && next === bytes.length));
  if (!isInSync) return false;
  // A GIF's "G" may lie a packet's length before the first packet, and a flat image may be all "G".
  const header = bytes.readUInt32BE(at);
  const isSound = (header & 0x8000c0) === 0 && (header & 0x30) !== 0;
  return isSound && bytes.toString("latin1", at, at + 3) !== "GIF";
}

function startsAudio(bytes: Buffer, at: number): boolean {
  const first = audioHeaderAt(bytes, at);
  if (!first) return false;
  for (let count = 0, next = at; count < 4; count++) {
    const header = audioHeaderAt(bytes, next);
    if (header?.sampleRate !== first.sampleRate) return false;
    next += header.length;
  }
  return true;
}

function startsMedia(bytes: Buffer, at: number): boolean {
  switch (bytes[at]) {
    case TS_SYNC:
      return startsPackets(bytes, at);
    case 0x00:
      return OPENING_BOXES.has(bytes.readUInt32BE(at + 4));
    case EBML >>> 24:
    case CLUSTER >>> 24:
      return [EBML, CLUSTER].includes(bytes.readUInt32BE(at));
    case 0x49:
      return id3LengthAt(bytes, at) > 0;
    case 0xff:
    case 0x0b:
      return startsAudio(bytes, at);
    default:
      return false;
  }
}

/** Where media begins among other bytes, if it does. */
export function hiddenStart(bytes: Buffer): number | undefined {
  const last = Math.min(bytes.length - 8, LONGEST_DISGUISE);
  for (let at = 0; at <= last; at++) if (startsMedia(bytes, at)) return at;
  return undefined;
}
