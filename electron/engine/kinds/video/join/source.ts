import { openSync, readSync } from "node:fs";
import { type ByteRange, totalLength } from "../../../../../shared/ranges";
import { cannotJoin } from "./messages";

/** The file that the pieces lie in. It need not exist before the first is fed. */
export class Source {
  readonly #path: string;
  #descriptor: number | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  /** The bytes from `start` to `end` of the spans laid end to end, or as many as they have. */
  read(spans: readonly ByteRange[], start = 0, end = Infinity): Buffer {
    return this.#fill(Buffer.allocUnsafe(Math.min(end, totalLength(spans)) - start), spans, start);
  }

  /** All of the spans, a bufferful at a time. Each overwrites the one before. */
  *chunks(spans: readonly ByteRange[], buffer: Buffer): Generator<Buffer> {
    const size = totalLength(spans);
    for (let start = 0; start < size; start += buffer.length)
      yield this.#fill(buffer.subarray(0, size - start), spans, start);
  }

  #fill(buffer: Buffer, spans: readonly ByteRange[], start: number): Buffer {
    this.#descriptor ??= openSync(this.#path, "r");
    let [skip, filled] = [start, 0];
    for (const [from, to] of spans) {
      for (let at = from + skip; at < to && filled < buffer.length;) {
        const length = Math.min(to - at, buffer.length - filled);
        const count = readSync(this.#descriptor, buffer, filled, length, at);
        if (count === 0) throw cannotJoin("Some of the downloaded data is no longer there.");
        at += count;
        filled += count;
      }
      skip = Math.max(0, skip - (to - from));
    }
    return buffer;
  }
}
