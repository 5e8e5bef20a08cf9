import { type ByteRange, mergeRanges } from "../../../shared/ranges";

export const MAX_RANGES = 64;

export type RangeVerdict =
  | { kind: "whole" }
  | { kind: "unsatisfiable" }
  | { kind: "too-many" }
  | { kind: "ranges"; ranges: ByteRange[] };

/** Clamps one element of the list to the file. Undefined when it is malformed or reversed. */
function readRange(text: string, size: number): ByteRange | undefined {
  const [, first, last] = /^(\d*)\s*-\s*(\d*)$/.exec(text) ?? [];
  if (!first) return last ? [Math.max(0, size - Number(last)), size] : undefined;
  if (!last) return [Number(first), size];
  if (BigInt(last) < BigInt(first)) return undefined;
  return [Number(first), Math.min(Number(last) + 1, size)];
}

/** What a `Range` header asks of `size` bytes, by RFC 9110 section 14. */
export function readRangeHeader(header: string | undefined, size: number): RangeVerdict {
  const list = /^bytes\s*=(.*)$/i.exec(header ?? "")?.[1] ?? "";
  const elements = list
    .split(",")
    .map((element) => element.trim())
    .filter(Boolean);
  const asked = elements.map((element) => readRange(element, size));
  if (asked.length === 0 || !asked.every((range) => range !== undefined)) return { kind: "whole" };
  if (asked.length > MAX_RANGES) return { kind: "too-many" };
  // A suffix of an empty file is satisfiable, yet no Content-Range could describe it.
  if (size === 0 && elements.some((element) => /^-.*[1-9]/.test(element))) return { kind: "whole" };

  const wanted = asked.filter(([start, end]) => start < end);
  if (wanted.length === 0) return { kind: "unsatisfiable" };
  const rank = ([start, end]: ByteRange): number =>
    wanted.findIndex(([from]) => from >= start && from < end);
  return { kind: "ranges", ranges: mergeRanges(wanted).toSorted((a, b) => rank(a) - rank(b)) };
}
