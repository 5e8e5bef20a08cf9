import { totalLength } from "../../../../../../shared/ranges";
import { boxAt } from "../../media/boxes";
import { SEGMENT, elementAt } from "../../media/ebml";
import { type Packaging, TS_PACKET_LENGTH, TS_SYNC } from "../../media/packaging";
import type { Piece } from "../model";
import type { Source } from "../source";

const HEAD_LENGTH = 256;

/** A whole file has been checked only by its start, and mediabunny ends quietly where it does. */
export function isCutShort({ spans, init }: Piece, packaging: Packaging, source: Source): boolean {
  if (init) return false;
  const size = totalLength(spans);
  const headAt = (at: number): Buffer => source.read(spans, at, at + HEAD_LENGTH);
  if (packaging === "ts") return headAt(size - (size % TS_PACKET_LENGTH))[0] === TS_SYNC;
  if (packaging === "webm") {
    const head = headAt(0);
    const segment = elementAt(head, elementAt(head, 0)?.end ?? 0);
    return segment?.id === SEGMENT && (segment.end ?? 0) > size;
  }
  let at = 0;
  while (packaging === "mp4" && at < size) {
    const head = headAt(at);
    const box = boxAt(head, 0);
    // A size of 0 means the rest of the file.
    if (!box || head.readUInt32BE(0) === 0) break;
    at += box.end;
  }
  return at > size;
}
