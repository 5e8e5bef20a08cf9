import { type Box, boxAt } from "./boxes";
import { SEGMENT, elementAt } from "./ebml";
import { packagingOf } from "./packaging";

/** Where the fragments end that a `sidx` lists (ISO 14496-12, 8.16.3). */
function indexedEnd(bytes: Buffer, { body, end }: Box): number {
  const isWide = bytes[body] === 1;
  const entries = body + (isWide ? 32 : 24);
  if (end > bytes.length || entries > end) return end;
  let total = isWide ? Number(bytes.readBigUInt64BE(body + 20)) : bytes.readUInt32BE(body + 16);
  const last = Math.min(end, entries + 12 * bytes.readUInt16BE(entries - 2));
  for (let at = entries; at + 12 <= last; at += 12) total += bytes.readUInt32BE(at) & 0x7fffffff;
  return end + total;
}

/** How long a file is at the least, by what its start says of the rest. */
export function leastLengthOf(start: Buffer): number {
  const packaging = packagingOf(start);
  if (packaging === "webm") {
    const segment = elementAt(start, elementAt(start, 0)?.end ?? 0);
    return (segment?.id === SEGMENT && segment.end) || 0;
  }
  let least = 0;
  for (
    let box = packaging === "mp4" ? boxAt(start, 0) : undefined;
    box;
    box = boxAt(start, box.end)
  )
    least = Math.max(least, box.type === "sidx" ? indexedEnd(start, box) : box.end);
  return least;
}
