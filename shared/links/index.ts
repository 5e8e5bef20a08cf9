import { batchNamed } from "../batch";
import { extensionOf } from "../categories";
import { ANY_SCHEME } from "../schemes";
import { Collector, type ReadResult } from "./collector";
import { checkInputSize, linesOf, toText } from "./decode";
import { readMarkup } from "./html";
import { checkCount } from "./limits";
import { readList } from "./list";
import { readMetalink } from "./metalink";
import { isBinaryPlist, isShortcut, readBinaryPlist, readJson, readShortcut } from "./shortcuts";
import { readTable, tableLayout } from "./table";

export type { ReadResult } from "./collector";
export { exportLinks } from "./export";
export { MAX_INPUT_BYTES } from "./limits";

/** Hints only: the content decides, since files are renamed and text is pasted without a type. */
export interface ReadOptions {
  fileName?: string;
  type?: "text/html" | "text/uri-list" | "text/plain";
}

const HTML_START = /^<(?:!doctype|!--|\/?[a-z][a-z\d]*[\s/>])/i;
const HTML_LINK = /<a\s[^<>]{0,500}href\s*=/i;

function readText(text: string, { fileName = "", type }: ReadOptions, into: Collector): void {
  const head = text.trimStart().slice(0, 8192);
  const extension = extensionOf(fileName);
  if (type === "text/uri-list") {
    for (const line of linesOf(text)) if (/^\s*[^\s#]/.test(line)) into.add([line.trim()]);
    return;
  }
  if (isShortcut(head)) return readShortcut(text, into);
  if (/^<(?:\?xml|rss|feed|urlset|plist)\b/i.test(head))
    return readMarkup(text, !/<html/i.test(head), into);
  const namedHtml = type === "text/html" || /^x?html?$/.test(extension);
  if (
    namedHtml ||
    HTML_START.test(head) ||
    (!extension && HTML_LINK.test(head) && !head.startsWith("curl"))
  ) {
    return readMarkup(text, false, into);
  }
  if (/^[[{]/.test(head) && readJson(text, into)) return;
  // Counting takes a fraction of the time that reading would, so a long list is refused at once.
  checkCount(text.match(new RegExp(`^"?${ANY_SCHEME}:`, "gim"))?.length ?? 0);
  const layout = tableLayout(text, extension === "csv" || extension === "tsv");
  if (layout) readTable(text, layout, into);
  else readList(text, into);
}

const isMetalink = (text: string, fileName = ""): boolean =>
  /^\s*</.test(text) &&
  (/<(?:\w+:)?metalink[\s>]/i.test(text.slice(0, 8192)) || /\.(?:meta4|metalink)$/i.test(fileName));

/**
 * Finds the downloads in whatever was dropped, pasted or imported. Throws `SluiceError` when the
 * input is past a limit, is not text, or is a damaged Metalink.
 */
export function readLinks(input: string | Uint8Array, options: ReadOptions = {}): ReadResult {
  checkInputSize(input);
  const into = new Collector();
  if (typeof input !== "string" && isBinaryPlist(input)) {
    readBinaryPlist(input, into);
  } else {
    const text = toText(input);
    if (isMetalink(text, options.fileName)) {
      const name = options.fileName?.replace(/\.(?:meta4|metalink)$/i, "") || "Metalink";
      const listed = readMetalink(text);
      return listed.requests.length > 1 ? { ...listed, batch: batchNamed(name) } : listed;
    }
    readText(text, options, into);
  }
  const { requests, skipped, batch } = into;
  return { requests, skipped, ...(batch && { batch }) };
}
