import type { Frame } from "../frame";
import type { Piece } from "../model";

/** A packet of an elementary stream. Times are in seconds. */
export interface Pes {
  payload: Buffer;
  pts?: number;
  dts?: number;
  /** The piece that it begins in. */
  piece: Piece;
}

export interface ElementaryStream {
  push(pes: Pes): Promise<Frame[]>;
  /** Nothing that follows goes on with what came before. */
  flush(): Promise<Frame[]>;
}

const HEADER_LENGTH = 9;

function timestampAt(bytes: Buffer, at: number): number {
  const high = (bytes.readUInt8(at) >> 1) & 7;
  const middle = bytes.readUInt16BE(at + 1) >> 1;
  return (high * 2 ** 30 + middle * 2 ** 15 + (bytes.readUInt16BE(at + 3) >> 1)) / 90_000;
}

/** ISO 13818-1 §2.4.3.6. Its length field is left alone: muxers let it overflow. */
export function readPes(bytes: Buffer, piece: Piece): Pes | undefined {
  if (bytes.length < HEADER_LENGTH || bytes.readUIntBE(0, 3) !== 1) return undefined;
  const flags = bytes.readUInt8(7);
  const optional = bytes.readUInt8(8);
  if (HEADER_LENGTH + optional > bytes.length) return undefined;
  const pts = flags & 0x80 && optional >= 5 ? timestampAt(bytes, HEADER_LENGTH) : undefined;
  const dts = flags & 0x40 && optional >= 10 ? timestampAt(bytes, HEADER_LENGTH + 5) : pts;
  return { payload: bytes.subarray(HEADER_LENGTH + optional), pts, dts, piece };
}
