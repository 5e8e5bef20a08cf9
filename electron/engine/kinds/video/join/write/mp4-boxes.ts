// The parts that MP4 boxes are made of (ISO 14496-12 §4.2).

/** Big-endian, and in two's complement where negative. */
export function words(values: ArrayLike<number>): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  for (let index = 0; index < values.length; index++) {
    const value = values[index] ?? 0;
    bytes.writeUInt32BE(value < 0 ? value + 2 ** 32 : value, 4 * index);
  }
  return bytes;
}

/** A number of 64 bits, as two words. */
export const long = (value: number): number[] => [Math.floor(value / 2 ** 32), value % 2 ** 32];

export const boxHeader = (type: string, size: number): Buffer =>
  Buffer.concat([words([size]), Buffer.from(type, "latin1")]);

export const lengthOf = (parts: Uint8Array[]): number =>
  parts.reduce((sum, part) => sum + part.length, 0);

export const box = (type: string, ...parts: Buffer[]): Buffer =>
  Buffer.concat([boxHeader(type, 8 + lengthOf(parts)), ...parts]);

/** The first word of a full box whose times have 64 bits, or whose offsets have a sign. */
export const VERSION_1 = 1 << 24;
