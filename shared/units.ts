export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;

/** Reads a speed such as `500K` or `1.5M` as bytes a second, in powers of 1024. */
export function parseRate(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmg])i?)?b?(?:\/s)?$/i.exec(text.trim());
  if (!match) return undefined;
  const power = " kmg".indexOf(match[2]?.toLowerCase() ?? " ");
  const rate = Math.ceil(Number(match[1]) * KiB ** power);
  return Number.isSafeInteger(rate) ? rate : undefined;
}
