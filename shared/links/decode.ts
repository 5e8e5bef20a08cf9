import { SluiceError } from "../problems";
import { decodeBytes, localCharset, utf8Bytes } from "../text";
import { MAX_INPUT_BYTES, checkSize } from "./limits";

const DECLARED_CHARSET =
  /<(?:\?xml[^>]{0,200}encoding|meta[^>]{0,200}charset)\s*=\s*["']?([\w-]+)/i;
/** Magic numbers of ZIP (so of spreadsheets too), gzip, PDF and old Office files. */
const BINARY_FORMATS = ["PK\x03\x04", "\x1f\x8b", "%PDF-", "\xd0\xcf\x11\xe0"];

/** Stands for a character whose encoding is not known. */
export const UNREADABLE = "\ufffd";

export const headOf = (bytes: Uint8Array, length: number): string =>
  String.fromCharCode(...bytes.subarray(0, length));

/** By the byte-order mark, or else by the zero bytes that ASCII leaves in every link. */
function utf16Order(head: string): "utf-16le" | "utf-16be" | undefined {
  if (head.startsWith("\xff\xfe")) return "utf-16le";
  if (head.startsWith("\xfe\xff")) return "utf-16be";
  let odd = 0;
  let even = 0;
  for (let at = 0; at < head.length; at += 2) {
    if (head[at] === "\0") even++;
    if (head[at + 1] === "\0") odd++;
  }
  if (Math.abs(odd - even) <= head.length / 8) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** A list that several programs appended to can change its encoding from line to line. */
function decodeLines(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes);
  if (!text.includes(UNREADABLE)) return text;
  const lines = text.split("\n");
  const legacy = decodeBytes(bytes).split("\n");
  const isLegacy = (index: number): boolean => lines[index]?.includes(UNREADABLE) ?? false;
  // Western text has no such runs. Which other code page it is would be a guess, unless the user's language says.
  const isKnown =
    localCharset() !== undefined ||
    !legacy.some((line, index) => isLegacy(index) && /\P{ASCII}{5}/u.test(line));
  const decoded = (line = ""): string => (isKnown ? line : line.replace(/\P{ASCII}/gu, UNREADABLE));
  return lines.map((line, index) => (isLegacy(index) ? decoded(legacy[index]) : line)).join("\n");
}

function decodeFile(bytes: Uint8Array): string {
  const head = headOf(bytes, 4096);
  if (head.startsWith("\xff\xfe\0\0") || head.startsWith("\0\0\xfe\xff")) {
    throw new SluiceError("bad-input", "That file is in UTF-32. Save it as UTF-8.");
  }
  const order = utf16Order(head);
  if (order) return new TextDecoder(order).decode(bytes);
  const controls = head.replace(/\0+$/, "").match(/[^\P{Cc}\s\x80-\x9f]/gu)?.length ?? 0;
  if (BINARY_FORMATS.some((magic) => head.startsWith(magic)) || controls > head.length / 20) {
    throw new SluiceError(
      "bad-input",
      "That file is not text. Save it as text, CSV or HTML first.",
    );
  }
  // A file that was saved again often still declares UTF-16, which it plainly is not.
  const declared = head.startsWith("\xef\xbb\xbf") ? undefined : DECLARED_CHARSET.exec(head)?.[1];
  return declared && !/^(?:utf|unicode|ucs)/i.test(declared)
    ? decodeBytes(bytes, declared)
    : decodeLines(bytes);
}

export function checkInputSize(input: string | Uint8Array): void {
  checkSize(input.length);
  if (typeof input === "string" && input.length * 3 > MAX_INPUT_BYTES)
    checkSize(utf8Bytes(input).length);
}

/** Any usual encoding and line ending as text with `\n`, less the marks that editors leave. */
export function toText(input: string | Uint8Array): string {
  return (typeof input === "string" ? input : decodeFile(input))
    .replace(/\r\n?|[\u0085\u2028\u2029]/g, "\n")
    .replace(/[\0\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g, "");
}

/** The lines that are not empty, one at a time, since there may be millions. */
export function* linesOf(text: string): Generator<string> {
  for (const [line] of text.matchAll(/[^\n]+/g)) yield line;
}
