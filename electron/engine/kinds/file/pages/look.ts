import { KiB, MiB } from "../../../../../shared/units";
import type { Body, Refusal, RefusalReason } from "../../../protocols/protocol";
import type { Identity } from "../../../store/details";
import type { DownloadRecord } from "../../../store/record";
import { ignore } from "../../../system-error";
import { layersOf } from "../decode";
import { isText, namesBinary, namesFile, namesText, startsAsManifest } from "../formats";

/** Messages are shorter than this, and placeholders than a MiB. */
const MESSAGE_BYTES = 64 * KiB;
/** Most files show within the first of these that they are no text. */
const SNIFF_BYTES = { first: 16, text: 512, packed: 4 * KiB };

const TEXT_TYPE = /^text\/|[/+](json|xml)$|javascript/;
const HTML_TYPE = /^text\/html$|xhtml/;
const HTML_START =
  /^(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--[^>]*>\s*)*<(!doctype html|html|head|body|title|meta|script)\b/i;
const ERROR_START =
  /^\s*((fatal )?error:|warning:|\{[^[]*"(error|errors|message)"\s*:|(<\?xml[^>]*>\s*)?<error\b)/i;

export type Rejection = Refusal<RefusalReason | "page">;

export const pageRejection = (host: string, message: string): Rejection => ({
  kind: "refusal",
  reason: "page",
  host,
  problem: { code: "web-page", message },
});

/** How a reply begins, with any packing undone. */
export interface Look {
  /** Null for bytes from elsewhere in the file, or ones that cannot be unpacked. */
  content: Identity["content"];
  text: string;
}

export async function sniff({ start, end, facts, stream }: Body): Promise<Look> {
  const peek = (length: number): Promise<Buffer> => stream.peek(Math.min(length, end));
  if (start > 0 || end < Math.min(SNIFF_BYTES.first, facts.size ?? Infinity))
    return { content: null, text: "" };
  if (!facts.encoding && !isText(await peek(SNIFF_BYTES.first)))
    return { content: "binary", text: "" };
  const sent = await peek(facts.encoding ? SNIFF_BYTES.packed : SNIFF_BYTES.text);
  const unpacked = facts.encoding
    ? (await layersOf(facts.encoding, sent).catch(ignore))?.start
    : sent;
  const bytes = unpacked?.subarray(0, SNIFF_BYTES.text);
  if (!bytes?.length) return { content: null, text: "" };
  const text = bytes.toString("latin1");
  return { content: !isText(bytes) ? "binary" : HTML_START.test(text) ? "html" : "text", text };
}

/** Whether a browser would show this as a page. */
export function isWebPage({ facts }: Body, { content, text }: Look): boolean {
  if (facts.isAttachment || content === "binary") return false;
  if (!HTML_TYPE.test(facts.type ?? "")) return content === "html" && facts.type === null;
  return (
    content === "html" || (content === "text" && /^(\xef\xbb\xbf)?\s*<(?!\?xml|svg)/.test(text))
  );
}

/** A manifest is short text under a video's name, and no message for all that. */
export const isWantedManifest = ({ choices }: DownloadRecord, body: Body, look: Look): boolean =>
  choices.video !== undefined &&
  look.content === "text" &&
  startsAsManifest(look.text) &&
  !isWebPage(body, look);

/** Whether a reply is worth reading for a way on to the file. Part of a page shows only by its label. */
export function mayLeadOn(body: Body, look: Look): boolean {
  const { isAttachment, refresh, type, size } = body.facts;
  if (isAttachment || look.content === "binary") return false;
  if (refresh && (size ?? 0) < MESSAGE_BYTES) return true;
  return HTML_TYPE.test(type ?? "") || (look.content === "html" && type !== "text/plain");
}

/** Labels alone prove nothing: many servers call every file `text/html`. */
export function standsInForName(
  { facts, start }: Body,
  { content, text }: Look,
  fullName: string,
): boolean {
  const name = facts.encoding ? fullName.replace(/\.gz$/i, "") : fullName;
  if (content === "binary" || !namesFile(name)) return false;
  // A script may fail after it has set the file's headers.
  if (facts.isAttachment) return content === "html" && namesBinary(name);
  const type = facts.type ?? "";
  if (content === null) return HTML_TYPE.test(type) && facts.encoding !== null && start === 0;
  const isOwnMarkup = content === "text" && namesText(name) && /<\?xml|<svg/.test(text);
  if (HTML_TYPE.test(type) && /^(\xef\xbb\xbf)?\s*(<|$)/.test(text)) return !isOwnMarkup;
  if (namesText(name)) return false;
  if (content === "html") return type !== "text/plain" || namesBinary(name);
  if (!TEXT_TYPE.test(type)) return false;
  return ERROR_START.test(text) || (namesBinary(name) && (facts.size ?? 0) < MESSAGE_BYTES);
}

interface Expected {
  /** What the file is called now, and what it would be called. */
  names: readonly string[];
  known: Identity | null;
  held: number;
  hadRanges: boolean;
  /** Only the facts are wanted, so a body without a length is not read to see how long it is. */
  isGlance: boolean;
}

/** For a later reply of another size, which can be held against what the file is known to be. */
async function standsInForFile(
  { facts, isRange, stream }: Body,
  { content }: Look,
  known: Identity,
  { held, hadRanges, isGlance }: Expected,
): Promise<boolean> {
  const { size, encoding } = facts;
  const type = facts.type ?? "";
  const knownSize = known.size ?? held;
  const isPlaceholder = (size ?? Infinity) < MiB && (!isRange || type.startsWith("image/"));
  if (facts.type !== known.type && (TEXT_TYPE.test(type) || isPlaceholder)) return true;
  if (isPlaceholder && !isRange && hadRanges && knownSize >= 4 * MiB) return true;
  const wasHtml = known.content
    ? known.content === "html"
    : HTML_TYPE.test(type) && knownSize < MiB;
  if (content === "html" && !wasHtml) return true;
  const hasTurnedText =
    content === "text" &&
    (known.content ?? (TEXT_TYPE.test(type) ? "text" : "binary")) === "binary";
  const mayBeTiny =
    !isRange && (size ?? (isGlance ? Infinity : 0)) < MESSAGE_BYTES && knownSize >= MESSAGE_BYTES;
  if (!hasTurnedText && !mayBeTiny) return false;
  const start = await stream.peek(MESSAGE_BYTES);
  return (
    (mayBeTiny && start.length < MESSAGE_BYTES) ||
    (hasTurnedText && (encoding !== null || isText(start)))
  );
}

/** Whether a successful reply is really a sign-in page, an error message or a placeholder. */
export async function isPage(body: Body, look: Look, expected: Expected): Promise<boolean> {
  const { names, known } = expected;
  return (
    names.some((name) => standsInForName(body, look, name)) ||
    (known !== null && standsInForFile(body, look, known, expected))
  );
}
