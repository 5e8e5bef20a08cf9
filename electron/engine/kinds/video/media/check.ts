import { audioHeaderAt } from "./audio-frames";
import { boxAt, boxesIn } from "./boxes";
import { hiddenStart, isImage } from "./disguise";
import { CLUSTER, SEGMENT, TRACKS, elementAt } from "./ebml";
import { id3LengthAt } from "./id3";
import { type Packaging, TS_PACKET_LENGTH, TS_SYNC, packagingOf } from "./packaging";
import { subtitleFormatOf, textOf } from "./text";

export type Role = "segment" | "init" | "subtitles" | "file-start";

const CUT_SHORT = "is cut short";
const DAMAGED = "is damaged";
const NO_MEDIA = "is no media";

/** How far bytes are media, going by whole packets, boxes, elements or frames. */
interface Extent {
  end: number;
  /** Something begins at `end` that the bytes do not finish. */
  isCut: boolean;
  /** There is too much order in them for chance. */
  isMedia: boolean;
  /** They have what their role calls for. */
  servesRole: boolean;
}

/** One sync byte in place proves little, and a lone packet must have a sound header too. */
function tsExtent(bytes: Buffer, role: Role): Extent {
  let end = 0;
  while (bytes[end] === TS_SYNC && end + TS_PACKET_LENGTH <= bytes.length) end += TS_PACKET_LENGTH;
  const packets = end / TS_PACKET_LENGTH;
  const isCut = bytes[end] === TS_SYNC;
  const isSound = packets > 0 && (bytes.readUInt32BE(0) & 0x8000c0) === 0;
  const isMedia = packets >= 4 || (isSound && (isCut || end === bytes.length));
  return { end, isCut, isMedia, servesRole: role === "init" || !hasOnlyTables(bytes, end) };
}

/** Each table starts in a packet of its own, and not as a PES packet does (ISO 13818-1, 2.4.3.2). */
function hasOnlyTables(bytes: Buffer, end: number): boolean {
  for (let at = 0; at < end; at += TS_PACKET_LENGTH) {
    const header = bytes.readUInt32BE(at);
    const startsTable = (header & 0x400030) === 0x400010 && bytes.readUIntBE(at + 4, 3) !== 1;
    if (!startsTable) return false;
  }
  return true;
}

function mp4Extent(bytes: Buffer, role: Role): Extent {
  const boxes = boxesIn(bytes);
  const end = boxes.at(-1)?.end ?? 0;
  const types = boxes.map((box) => box.type);
  const lacksData = types.lastIndexOf("moof") > types.lastIndexOf("mdat");
  const hasIndex = types.includes("moof") || types.includes("moov");
  const servesRole =
    role === "init" ? types.includes("moov") : hasIndex && types.includes("mdat") && !lacksData;
  return { end, isCut: boxAt(bytes, end) !== undefined, isMedia: true, servesRole };
}

function webmExtent(bytes: Buffer, role: Role): Extent {
  const wanted = role === "init" ? TRACKS : CLUSTER;
  let [end, servesRole, isOpen] = [0, false, false];
  for (let element = elementAt(bytes, 0); element; element = elementAt(bytes, end)) {
    // At the top, all but padding and checksums have ids of four bytes (RFC 9559 §5.1).
    if (!isOpen && element.id < 2 ** 24 && element.id !== 0xec && element.id !== 0xbf) break;
    isOpen ||= element.id === CLUSTER && element.end === undefined;
    // An init segment's Segment has the size of the whole file.
    const isEntered =
      element.id === SEGMENT && (role === "init" || (element.end ?? 0) <= bytes.length);
    const next = isEntered ? element.body : (element.end ?? element.body);
    if (next > bytes.length) return { end, isCut: true, isMedia: true, servesRole };
    servesRole ||= element.id === wanted;
    end = next;
  }
  return { end, isCut: false, isMedia: true, servesRole };
}

function audioExtent(bytes: Buffer, role: Role): Extent {
  let [end, frames] = [0, 0];
  const hasTag = id3LengthAt(bytes, 0) > 0;
  for (;;) {
    const header = audioHeaderAt(bytes, end);
    const length = header?.length ?? id3LengthAt(bytes, end);
    if (length === 0 || end + length > bytes.length) {
      const isMedia = hasTag || frames >= 3 || end === bytes.length;
      return { end, isCut: length > 0, isMedia, servesRole: frames > 0 || role === "init" };
    }
    end += length;
    if (header) frames++;
  }
}

const EXTENTS: Record<Packaging, (bytes: Buffer, role: Role) => Extent> = {
  ts: tsExtent,
  mp4: mp4Extent,
  webm: webmExtent,
  "packed-audio": audioExtent,
};

function wholeMedia(bytes: Buffer, role: Role, mayHaveTrailer: boolean): Buffer | string {
  const packaging = packagingOf(bytes);
  const extent = packaging && EXTENTS[packaging](bytes, role);
  if (!extent?.isMedia) return NO_MEDIA;
  if (role === "file-start") return bytes;
  if (extent.isCut || !extent.servesRole) return CUT_SHORT;
  const rest = bytes.subarray(extent.end);
  if (rest.length === 0) return bytes;
  // What has more media after it is damage, and no trailer.
  if (mayHaveTrailer && hiddenStart(rest) === undefined) return bytes.subarray(0, extent.end);
  return rest.length < 8 ? CUT_SHORT : DAMAGED;
}

function behindImage(bytes: Buffer, role: Role): Buffer | string {
  const start = hiddenStart(bytes);
  return start === undefined ? "is an image" : wholeMedia(bytes.subarray(start), role, true);
}

function whatElse(bytes: Buffer, otherwise: string): string {
  const text = textOf(bytes.subarray(0, 512)).trimStart();
  if (/^<(!doctype|html|head|body|script|h1|\?xml|!--)/i.test(text)) return "is a web page";
  return /^(\{\s*["}]|\[\s*[[{"\]])/.test(text) ? "is a message in JSON" : otherwise;
}

function subtitlesIn(bytes: Buffer): Buffer | string {
  if (packagingOf(bytes) === "mp4") return wholeMedia(bytes, "subtitles", false);
  const format = subtitleFormatOf(bytes);
  if (!format) return whatElse(bytes, "is no subtitles");
  const isOpen = format === "ttml" && !/<\/(\w+:)?tt\s*>|<(\w+:)?tt\b[^>]*\/>/.test(textOf(bytes));
  return isOpen ? CUT_SHORT : bytes;
}

/** The media in a reply, without any disguise, or else why there is none: "is a web page". */
export function mediaIn(bytes: Buffer, role: Role): Buffer | string {
  if (bytes.length === 0) return "is empty";
  if (role === "subtitles") return subtitlesIn(bytes);
  if (isImage(bytes)) return behindImage(bytes, role);
  const media = wholeMedia(bytes, role, false);
  return media === NO_MEDIA ? whatElse(bytes, NO_MEDIA) : media;
}
