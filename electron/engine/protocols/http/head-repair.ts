import { BrokenReply } from "./client-errors";

/** A head that undici takes, and what follows it. */
export interface RepairedHead {
  text: string;
  isInterim: boolean;
  isChunked: boolean;
  /** A length that was too dubious to end the body by. A shorter body is still a cut one. */
  leastBytes: number;
}

interface Field {
  name: string;
  /** The value's lines: more than one if it was folded. */
  lines: string[];
  /** Blanks came before the colon, which hides a field from curl but not from browsers. */
  isSpaced: boolean;
}

const STATUS_LINE = /^HTTP\/(\d(?:\.\d)?)[ \t]+([1-9]\d\d)(?!\d)/i;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const CLEAN_HEAD =
  /^HTTP\/1\.[01] [2-9]\d\d [\t -~]*\r\n(?:[\w!#$%&'*+.^`|~-]+:[\t -~\x80-\xff]*\r\n)*\r\n$/;
const FRAMING_LINES = /\n(?:content-length|transfer-encoding):[^\r]*/gi;
const CLEAN_FRAMING = /^\n(?:content-length: \d{1,15}|transfer-encoding: (chunked))$/i;
/** As curl reads a length, except where the rest shows that another number was meant. */
const LENGTH = /^\+?(\d+)(?:\.0+)?(?! *[kmgt]i?b?\b)\D*$/i;
const HIDDEN_CHUNKING = /\stransfer-encoding\s*:[^\n]*chunked/i;
const ANY_LENGTH = /\scontent-length\s*:\s*(\d{1,15})(?!\d)/gi;
const LARGEST_LENGTH = 2n ** 63n - 1n;

/** Unlike `trim`, leaves the byte 0xA0, which may end a character of UTF-8. */
function trimBlanks(text: string): string {
  const start = text.search(/[^ ]/);
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return start < 0 ? "" : text.slice(start, end);
}

export const statusOf = (head: string): number | undefined =>
  Number(STATUS_LINE.exec(head)?.[2]) || undefined;

/** Lines that are no field are left out; `hasStray` says whether one had not even a colon. */
function readFields(lines: string[]): { fields: Field[]; hasStray: boolean } {
  const fields: Field[] = [];
  let hasStray = false;
  let last: Field | undefined;
  for (const raw of lines) {
    // curl ends the head at such a line, and others read on.
    if (raw.startsWith("\r") || STATUS_LINE.test(raw))
      throw new BrokenReply("has a broken head, whose end cannot be told");
    // Control bytes become spaces (RFC 9110, 5.5), and so do folds (RFC 9112, 5.2).
    const line = raw.replaceAll(/[^ -~\x80-\xff]/g, " ");
    if (/^[ \t]/.test(raw)) {
      last?.lines.push(trimBlanks(line));
      continue;
    }
    const colon = line.indexOf(":");
    hasStray ||= colon < 0;
    const name = trimBlanks(line.slice(0, Math.max(0, colon))).toLowerCase();
    const value = trimBlanks(line.slice(colon + 1));
    last = TOKEN.test(name) ? { name, lines: [value], isSpaced: name.length < colon } : undefined;
    if (last) fields.push(last);
  }
  return { fields, hasStray };
}

const membersOf = (values: string[]): string[] =>
  values.flatMap((value) => value.toLowerCase().split(",").map(trimBlanks)).filter(Boolean);

/** Repeats of one length are that length (RFC 9110, 8.6). */
function lengthOf(fields: Field[]): bigint | undefined {
  if (fields.length === 0) return undefined;
  const members = membersOf(
    fields.map(({ lines }) =>
      lines
        .join(" ")
        .trim()
        .replace(/(?<=\d) +\d.*/, ""),
    ),
  );
  const numbers = members.map((member) => LENGTH.exec(member)?.[1]);
  const [first, ...others] = numbers.flatMap((digits) => (digits ? [BigInt(digits)] : []));
  if (first === undefined || numbers.includes(undefined))
    throw new BrokenReply("has a Content-Length that is not a number of bytes");
  if (others.some((other) => other !== first))
    throw new BrokenReply("gives conflicting lengths in Content-Length");
  return first > LARGEST_LENGTH ? undefined : first;
}

interface Framing {
  codings: string[];
  length?: bigint;
  leastBytes?: number;
}

/** Where the body ends (RFC 9112, 6.3). Only lines that curl too takes for framing may decide. */
function framingOf(fields: Field[], head: string): Framing {
  const lengths = fields.filter(({ name }) => name === "content-length");
  const encodings = fields.filter(({ name }) => name === "transfer-encoding");
  const plain = encodings.filter(({ isSpaced }) => !isSpaced);
  const members = membersOf(plain.map(({ lines: [first = ""] }) => first));
  const codings = [...new Set(members)].filter((coding) => coding !== "identity");
  const mentionsChunks = (texts: string[]): boolean => /chunked/i.test(texts.join());
  if (codings.at(-1) === "chunked" && !mentionsChunks(codings.slice(0, -1))) return { codings };

  const length = lengthOf(lengths.filter(({ isSpaced }) => !isSpaced));
  // Read as they come, the sizes of the chunks would end up in the file.
  if (mentionsChunks(encodings.flatMap(({ lines }) => lines)) || HIDDEN_CHUNKING.test(head))
    throw new BrokenReply("has a broken Transfer-Encoding");
  // A line that is passed over may still be the true one, and the file is no shorter than it says.
  const longest = Math.max(
    0,
    ...[...head.matchAll(ANY_LENGTH)].map(([, digits]) => Number(digits)),
  );
  if (plain.length > 0 || length === undefined)
    return { codings, leastBytes: codings.length === 0 ? longest : 0 };
  if (longest > length) throw new BrokenReply("gives conflicting lengths in Content-Length");
  return { codings, length };
}

/** A refusal's status tells the cause, so its body is done without if that cannot be read. */
function framingFor(status: number, fields: Field[], head: string): Framing & { isLost?: true } {
  try {
    return framingOf(fields, head);
  } catch (error) {
    if (status < 400) throw error;
    return { codings: [], length: 0n, isLost: true };
  }
}

function rebuild(head: string): RepairedHead {
  const [statusLine = "", ...lines] = head.split("\n").slice(0, -2);
  const [, version, digits] = STATUS_LINE.exec(statusLine) ?? [];
  const status = Number(digits);
  if (!version) throw new BrokenReply("has a broken status line");
  if (status === 101) throw new BrokenReply("switches to another protocol than HTTP");
  // undici hangs up on a 100, but takes a 102 as a sign of life.
  if (status < 200)
    return { text: "HTTP/1.1 102 \r\n\r\n", isInterim: true, isChunked: false, leastBytes: 0 };

  const { fields, hasStray } = readFields(lines);
  const { codings, length, leastBytes = 0, isLost } = framingFor(status, fields, head);
  const isChunked = codings.at(-1) === "chunked";
  // The file's first lines may have run into the head, and no count of bytes would show it.
  if (hasStray && status < 300 && !isChunked && length === undefined)
    throw new BrokenReply("has a broken head, whose end cannot be told");

  // After two framings, what follows on the socket cannot be trusted (RFC 9112, 6.1).
  const has = (wanted: string): boolean => fields.some(({ name }) => name === wanted);
  const mustClose = isLost || (has("content-length") && has("transfer-encoding"));
  const replaced = mustClose
    ? /^(content-length|transfer-encoding|(proxy-)?connection)$/
    : /^(content-length|transfer-encoding)$/;
  const out = [
    `HTTP/${Number(version) > 1 ? "1.1" : "1.0"} ${status} `,
    ...fields
      .filter(({ name }) => !replaced.test(name))
      .map(({ name, lines: parts }) => `${name}: ${parts.filter(Boolean).join(" ")}`),
    ...(length === undefined ? [] : [`content-length: ${length}`]),
    ...(codings.length === 0 ? [] : [`transfer-encoding: ${codings.join(", ")}`]),
    ...(mustClose ? ["connection: close"] : []),
  ];
  return { text: `${out.join("\r\n")}\r\n\r\n`, isInterim: false, isChunked, leastBytes };
}

/** Takes a whole head as Latin-1, with its empty line. A clean one comes back as it is. */
export function repairHead(head: string): RepairedHead {
  const framing = CLEAN_FRAMING.exec(head.match(FRAMING_LINES)?.join("") ?? "");
  return framing && CLEAN_HEAD.test(head)
    ? { text: head, isInterim: false, isChunked: framing[1] !== undefined, leastBytes: 0 }
    : rebuild(head);
}
