import { type ByteRange, mergeRanges } from "../../../shared/ranges";
import { KiB, MiB } from "../../../shared/units";

export const PARALLEL_READS = 10;
/** Reading over a gap shorter than this is cheaper than another request. */
const MERGE_BELOW = MiB;
const SPLIT_ABOVE = 8 * MiB;
const SMALL_RANGE = 256 * KiB;
/** Keeps the `Range` header well within what servers accept. */
const RANGES_PER_REQUEST = 20;

function split([start, end]: ByteRange): ByteRange[] {
  const count = Math.ceil((end - start) / SPLIT_ABOVE);
  const edge = (index: number): number => start + Math.round(((end - start) * index) / count);
  return Array.from({ length: count }, (_, index) => [edge(index), edge(index + 1)]);
}

/** The requests that fetch `wanted`, each a list of ranges. */
export function planReads(wanted: readonly ByteRange[], mayShare: boolean): ByteRange[][] {
  const ranges = mergeRanges(wanted, MERGE_BELOW - 1).flatMap(split);
  if (!mayShare || ranges.length <= PARALLEL_READS) return ranges.map((range) => [range]);
  const isSmall = ([start, end]: ByteRange): boolean => end - start <= SMALL_RANGE;
  const requests = ranges.filter((range) => !isSmall(range)).map((range) => [range]);
  const small = ranges.filter(isSmall);
  while (small.length > 0) requests.push(small.splice(0, RANGES_PER_REQUEST));
  return requests;
}
