import { DEFAULT_CATEGORIES, categoryOf, extensionOf } from "../../../shared/categories";
import { KiB } from "../../../shared/units";
import type { Reply } from "../http/reply";
import type { Identity } from "../record";

/** Error pages are shorter than this. */
const PAGE_BYTES = 64 * KiB;
const SNIFF_BYTES = 512;

const WEB_EXTENSION = /^([sx]?html?|xht|php\d?|phtml|as[hp]x?|jspx?|cfm|cgi|do|action|pl)$/;
const TEXT_TYPE = /^text\/|[/+](json|xml)$|javascript/;
const HTML_TYPE = /^text\/html$|xhtml/;
const HTML_START = /^(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|title)\b/i;

/** Whether a name promises a file, as `a.zip` does and `a.php`, `v1.2` and `a` do not. */
export function namesFile(name: string): boolean {
  const extension = extensionOf(name);
  return /^(?=.*[a-z])[a-z\d]{1,10}$/.test(extension) && !WEB_EXTENSION.test(extension);
}

const namesBinary = (name: string): boolean =>
  categoryOf(name, DEFAULT_CATEGORIES) !== undefined &&
  !/^(txt|csv|rtf|svg|ts|xls|doc)$/.test(extensionOf(name));

const isText = (bytes: Buffer): boolean =>
  bytes.every((byte) => byte >= 0x20 || byte === 9 || byte === 10 || byte === 13);

/** For a first reply. Labels alone prove nothing: many servers call every file `text/html`. */
async function standsInForName(reply: Reply, seen: Identity, name: string): Promise<boolean> {
  if (!namesFile(name) || /^\s*attachment/i.test(reply.header("content-disposition") ?? "")) {
    return false;
  }
  const saysHtml = HTML_TYPE.test(seen.contentType ?? "");
  const couldBeError = namesBinary(name) && (seen.size ?? 0) < PAGE_BYTES;
  if (!saysHtml && !couldBeError) return false;
  if (seen.encoding) return saysHtml && !/^t?gz$/.test(extensionOf(name));
  const start = await reply.peek(SNIFF_BYTES);
  const text = start.toString("latin1");
  if (!isText(start)) return false;
  if (HTML_START.test(text) || (saysHtml && /^\s*</.test(text))) return true;
  return couldBeError && /[/+](json|xml)$/.test(seen.contentType ?? "") && /^\s*[{[<]/.test(text);
}

/** For a later reply, which can be held against what the file is known to be. */
async function standsInForFile(reply: Reply, seen: Identity, known: Identity): Promise<boolean> {
  if (seen.size !== null && seen.size === known.size) return false;
  const isSameType = seen.contentType === known.contentType;
  if (!isSameType && TEXT_TYPE.test(seen.contentType ?? "")) return true;
  if ((seen.size ?? 0) >= PAGE_BYTES) return false;
  const hasValidator = seen.etags.length > 0 || seen.lastModified !== null;
  if (isSameType && hasValidator && TEXT_TYPE.test(seen.contentType ?? "")) return false;
  const body = await reply.peek(PAGE_BYTES);
  if (body.length === PAGE_BYTES || !isText(body)) return false;
  return (known.size ?? Infinity) >= PAGE_BYTES || HTML_START.test(body.toString("latin1"));
}

/** Whether a successful reply is really a sign-in page or an error message. */
export function isPage(
  reply: Reply,
  seen: Identity,
  known: Identity | null,
  expectedName: string,
): Promise<boolean> {
  return known ? standsInForFile(reply, seen, known) : standsInForName(reply, seen, expectedName);
}
