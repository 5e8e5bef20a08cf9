/** An element of a WebM file (RFC 8794 §4). Its end may lie beyond the bytes at hand. */
export interface Element {
  id: number;
  body: number;
  /** Missing where the writer did not know the size (§6.2). */
  end?: number;
}

/** RFC 9559 §5.1. */
export const EBML = 0x1a45dfa3;
export const SEGMENT = 0x18538067;
export const TRACKS = 0x1654ae6b;
export const CLUSTER = 0x1f43b675;

const widthOf = (firstByte: number | undefined): number => Math.clz32(firstByte ?? 0) - 23;

export function elementAt(bytes: Buffer, start: number): Element | undefined {
  const idWidth = widthOf(bytes[start]);
  const sizeAt = start + idWidth;
  const sizeWidth = widthOf(bytes[sizeAt]);
  const body = sizeAt + sizeWidth;
  if (idWidth > 4 || sizeWidth > 8 || body > bytes.length) return undefined;
  const mask = 0xff >> sizeWidth;
  const first = bytes.readUInt8(sizeAt) & mask;
  const rest = bytes.subarray(sizeAt + 1, body);
  const id = bytes.readUIntBE(start, idWidth);
  if (first === mask && rest.every((byte) => byte === 0xff)) return { id, body };
  return { id, body, end: body + rest.reduce((sum, byte) => sum * 256 + byte, first) };
}
