import { extensionOf } from "../categories";
import { ANY_SCHEME } from "../schemes";
import { Collector, type ReadResult } from "./collector";
import { checkInputSize, linesOf, toText } from "./decode";
import { checkCount } from "./limits";
import { readList } from "./list";
import { isBinaryPlist, isShortcut, readBinaryPlist, readJson, readShortcut } from "./shortcuts";
import { readTable, tableLayout } from "./table";

/** Hints only: the content decides, since files are renamed and text is pasted without a type. */
export interface ReadOptions {
  fileName?: string;
  type?: "text/html" | "text/uri-list" | "text/plain";
}

export interface Markup {
  format: "metalink" | "xml" | "html";
  text: string;
}

const HTML_START = /^<(?:!doctype|!--|\/?[a-z][a-z\d]*[\s/>])/i;
const HTML_LINK = /<a\s[^<>]{0,500}href\s*=/i;

const isMetalink = (text: string, fileName: string): boolean =>
  /^\s*</.test(text) &&
  (/<(?:\w+:)?metalink[\s>]/i.test(text.slice(0, 8192)) || /\.(?:meta4|metalink)$/i.test(fileName));

/** Returns the format of markup, which it leaves unread. */
function readText(
  text: string,
  { fileName = "", type }: ReadOptions,
  into: Collector,
): Markup["format"] | void {
  const head = text.trimStart().slice(0, 8192);
  const extension = extensionOf(fileName);
  if (isMetalink(text, fileName)) return "metalink";
  if (type === "text/uri-list") {
    for (const line of linesOf(text)) if (/^\s*[^\s#]/.test(line)) into.add([line.trim()]);
    return;
  }
  if (isShortcut(head)) return readShortcut(text, into);
  if (/^<(?:\?xml|rss|feed|urlset|plist)\b/i.test(head))
    return /<html/i.test(head) ? "html" : "xml";
  const namedHtml = type === "text/html" || /^x?html?$/.test(extension);
  if (
    namedHtml ||
    HTML_START.test(head) ||
    (!extension && HTML_LINK.test(head) && !head.startsWith("curl"))
  )
    return "html";
  if (/^[[{]/.test(head) && readJson(text, into)) return;
  // Counting takes a fraction of the time that reading would, so a long list is refused at once.
  checkCount(text.match(new RegExp(`^"?${ANY_SCHEME}:`, "gim"))?.length ?? 0);
  const layout = tableLayout(text, extension === "csv" || extension === "tsv");
  if (layout) readTable(text, layout, into);
  else readList(text, into);
}

/** As `readLinks`, but hands markup back unread, so that its parser need not load for a list. */
export function readUnlessMarkup(
  input: string | Uint8Array,
  options: ReadOptions,
): ReadResult | Markup {
  checkInputSize(input);
  const into = new Collector();
  if (typeof input !== "string" && isBinaryPlist(input)) {
    readBinaryPlist(input, into);
    return into.result;
  }
  const text = toText(input);
  const format = readText(text, options, into);
  return format ? { format, text } : into.result;
}
