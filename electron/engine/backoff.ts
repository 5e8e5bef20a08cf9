/** Doubles with each failure. The jitter keeps clients that failed together from retrying together. */
export function backoff(failures: number, firstMs: number, longestMs: number): number {
  const full = Math.min(longestMs, firstMs * 2 ** (failures - 1));
  return Math.round(full * (0.6 + 0.4 * Math.random()));
}
