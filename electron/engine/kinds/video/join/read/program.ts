import { TS_PACKET_LENGTH } from "../../media/packaging";
import { type Medium, NAMES, type Warn } from "../frame";
import { cannotJoin } from "../messages";
import type { NalCodec } from "./nal-units";

/** An elementary stream. The frames of sound say themselves which codec they are in. */
export interface Stream {
  pid: number;
  codec: NalCodec | "audio";
}

type StreamType = { medium: Medium } & ({ codec: Stream["codec"] } | { obstacle: string });

const SOUND: StreamType = { medium: "audio", codec: "audio" };
const other = (medium: Medium, name: string): StreamType => ({
  medium,
  obstacle: `is in ${name}, which Sluice cannot copy`,
});
const encrypted = (medium: Medium): StreamType => ({ medium, obstacle: "is encrypted" });

/** ISO 13818-1 table 2-34, ATSC A/52 annexes A and G, and Apple's types for SAMPLE-AES. */
const STREAM_TYPES: Partial<Record<number, StreamType>> = {
  0x01: other("video", "MPEG-1"),
  0x02: other("video", "MPEG-2"),
  0x03: SOUND,
  0x04: SOUND,
  0x0f: SOUND,
  0x10: other("video", "MPEG-4 Visual"),
  0x11: other("audio", "AAC with LATM"),
  0x1b: { medium: "video", codec: "avc" },
  0x24: { medium: "video", codec: "hevc" },
  0x33: other("video", "VVC"),
  0x81: SOUND,
  0x82: other("audio", "DTS"),
  0x87: SOUND,
  0xc1: encrypted("audio"),
  0xc2: encrypted("audio"),
  0xcf: encrypted("audio"),
  0xdb: encrypted("video"),
  0xea: other("video", "VC-1"),
};

const PRIVATE_DATA = 0x06;
const REGISTRATION = 0x05;
const REGISTERED: Partial<Record<string, StreamType>> = {
  "AC-3": SOUND,
  EAC3: SOUND,
  Opus: other("audio", "Opus inside MPEG-TS"),
  AV01: other("video", "AV1 inside MPEG-TS"),
};
/** ETSI EN 300 468 annexes D and G. */
const DESCRIBED: Partial<Record<number, StreamType>> = {
  0x6a: SOUND,
  0x7a: SOUND,
  0x7b: other("audio", "DTS"),
};

function privateType(descriptors: Buffer): StreamType | undefined {
  for (let at = 0; at + 2 <= descriptors.length; at += 2 + descriptors.readUInt8(at + 1)) {
    const tag = descriptors.readUInt8(at);
    const type =
      tag === REGISTRATION
        ? REGISTERED[descriptors.toString("latin1", at + 2, at + 6)]
        : DESCRIBED[tag];
    if (type) return type;
  }
  return undefined;
}

export const pidAt = (bytes: Buffer, at: number): number =>
  (((bytes[at + 1] ?? 0) & 0x1f) << 8) | (bytes[at + 2] ?? 0);

export const startsUnit = (bytes: Buffer, at: number): boolean =>
  ((bytes[at + 1] ?? 0) & 0x40) !== 0;

/** Where a packet's payload begins, which is at its end if it has none (§2.4.3.2). */
export function payloadAt(bytes: Buffer, at: number): number {
  const control = bytes[at + 3] ?? 0;
  if (!(control & 0x10)) return at + TS_PACKET_LENGTH;
  return at + (control & 0x20 ? Math.min(TS_PACKET_LENGTH, 5 + (bytes[at + 4] ?? 0)) : 4);
}

const CRC_LENGTH = 4;
const PMT = 0x02;

/** Follows the tables of a transport stream (§2.4.4), to know which stream has a medium. */
export class Program {
  stream: Stream | undefined;
  /** How many maps of the program have been read. */
  maps = 0;
  readonly #medium: Medium;
  readonly #warn: Warn;
  #mapPid = -1;
  #section: Buffer | undefined;

  constructor(medium: Medium, warn: Warn) {
    this.#medium = medium;
    this.#warn = warn;
  }

  /** Takes any packet, and passes over those that are no table. */
  read(bytes: Buffer, at: number): void {
    const pid = pidAt(bytes, at);
    if (pid !== 0 && pid !== this.#mapPid) return;
    const payload = bytes.subarray(payloadAt(bytes, at), at + TS_PACKET_LENGTH);
    const parts = startsUnit(bytes, at)
      ? [payload.subarray(1 + (payload[0] ?? 0))]
      : this.#section && [this.#section, payload];
    const section = (this.#section = parts && Buffer.concat(parts));
    if (!section || section.length < 12) return;
    const end = 3 + (section.readUInt16BE(1) & 0xfff);
    if (end > section.length) return;
    this.#section = undefined;
    const table = section.subarray(0, end - CRC_LENGTH);
    if (pid === 0) this.#readAssociations(table);
    else if (table[0] === PMT && table.length >= 12) this.#readMap(table);
  }

  #readAssociations(table: Buffer): void {
    for (let at = 8; at + 4 <= table.length; at += 4) {
      if (table.readUInt16BE(at) === 0) continue;
      this.#mapPid = table.readUInt16BE(at + 2) & 0x1fff;
      return;
    }
  }

  #readMap(table: Buffer): void {
    const streams: Stream[] = [];
    let obstacle: string | undefined;
    for (let at = 12 + (table.readUInt16BE(10) & 0xfff); at + 5 <= table.length;) {
      const [code, pid] = [table.readUInt8(at), pidAt(table, at)];
      const end = at + 5 + (table.readUInt16BE(at + 3) & 0xfff);
      const type =
        code === PRIVATE_DATA ? privateType(table.subarray(at + 5, end)) : STREAM_TYPES[code];
      at = end;
      if (type?.medium !== this.#medium) continue;
      if ("codec" in type) streams.push({ pid, codec: type.codec });
      else obstacle = type.obstacle;
    }
    const name = NAMES[this.#medium];
    if (obstacle && streams.length === 0) throw cannotJoin(`The ${name} ${obstacle}.`);
    if (obstacle || streams.length > 1)
      this.#warn(`The stream has several tracks of ${name} in one. Only the first was kept.`);
    this.stream = streams[0];
    this.maps++;
  }
}
