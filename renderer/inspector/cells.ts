import type { ByteRange } from "../../shared/ranges";

/** Cuts a file into `count` equal cells, and says what share of each has arrived. */
export function cellShares(chunks: readonly ByteRange[], size: number, count: number): number[] {
  const shares = Array.from({ length: count }, () => 0);
  if (size === 0) return shares;
  for (const [start, end] of chunks) {
    const from = (start / size) * count;
    const to = (end / size) * count;
    for (let cell = Math.floor(from); cell < Math.min(to, count); cell++) {
      shares[cell] = (shares[cell] ?? 0) + Math.min(to, cell + 1) - Math.max(from, cell);
    }
  }
  return shares;
}
