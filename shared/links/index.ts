import { batchNamed } from "../batch";
import { Collector, type ReadResult } from "./collector";
import { readMarkup } from "./html";
import { readMetalink } from "./metalink";
import { type Markup, type ReadOptions, readUnlessMarkup } from "./plain";

export type { ReadResult } from "./collector";
export { exportLinks } from "./export";
export { MAX_INPUT_BYTES } from "./limits";

export function linksOfMarkup({ format, text }: Markup, { fileName }: ReadOptions): ReadResult {
  if (format === "metalink") {
    const name = fileName?.replace(/\.(?:meta4|metalink)$/i, "") || "Metalink";
    const listed = readMetalink(text);
    return listed.requests.length > 1 ? { ...listed, batch: batchNamed(name) } : listed;
  }
  const into = new Collector();
  readMarkup(text, format === "xml", into);
  return into.result;
}

/**
 * Finds the downloads in whatever was dropped, pasted or imported. Throws `SluiceError` when the
 * input is past a limit, is not text, or is a damaged Metalink.
 */
export function readLinks(input: string | Uint8Array, options: ReadOptions = {}): ReadResult {
  const read = readUnlessMarkup(input, options);
  return "format" in read ? linksOfMarkup(read, options) : read;
}
