const HEADER_LENGTH = 10;
const V1_LENGTH = 128;
const TIMESTAMP_OWNER = "com.apple.streaming.transportStreamTimestamp\0";

/** The length of the tag that begins here, which may be more than there is, or else 0. */
export function id3LengthAt(bytes: Buffer, at: number): number {
  if (at + HEADER_LENGTH > bytes.length) return 0;
  const magic = bytes.toString("latin1", at, at + 3);
  if (magic === "TAG" && at + V1_LENGTH === bytes.length) return V1_LENGTH;
  if (magic !== "ID3" || bytes.readUInt8(at + 3) > 4) return 0;
  // ID3v2.4 §3.1: seven bits of each byte count.
  const size = bytes.subarray(at + 6, at + 10).reduce((sum, byte) => sum * 128 + (byte & 127), 0);
  const hasFooter = (bytes.readUInt8(at + 5) & 0x10) !== 0;
  return size + HEADER_LENGTH * (hasFooter ? 2 : 1);
}

/** When the packed audio after a tag begins, in seconds (RFC 8216 §3.4). */
export function id3Timestamp(tag: Buffer): number | undefined {
  const owner = tag.indexOf(TIMESTAMP_OWNER, 0, "latin1");
  const at = owner + TIMESTAMP_OWNER.length;
  if (owner < 0 || at + 8 > tag.length) return undefined;
  return (tag.readUIntBE(at + 3, 5) % 2 ** 33) / 90_000;
}
