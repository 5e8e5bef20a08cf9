/** One command's words, and where the text after it starts. Nothing is expanded or run. */
export interface Command {
  words: string[];
  end: number;
  /** False when the text stops inside quotes. */
  complete: boolean;
}

type Piece = { end: number } & ({ text: string } | { kind: "space" | "stop" | "unclosed" });

const MAX_WORDS = 2048;
const C_ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** The escapes of bash's `$'…'`, in which browsers write whatever is not plain ASCII. */
const unescapeC = (text: string): string =>
  text.replace(
    /\\(?:x([\da-f]{1,2})|u([\da-f]{4})|([0-7]{1,3})|(.))/gis,
    (...groups: (string | undefined)[]) => {
      const [, byte, unit, octal, other = ""] = groups;
      const hex = byte ?? unit;
      if (hex) return String.fromCharCode(parseInt(hex, 16));
      return octal ? String.fromCharCode(parseInt(octal, 8)) : (C_ESCAPES[other] ?? other);
    },
  );

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? "";
}

function quoted(text: string, open: number, unescape?: (text: string) => string): Piece {
  for (let at = open + 1; at < text.length; at++) {
    if (unescape && text[at] === "\\") at++;
    else if (text[at] === text[open]) {
      const inner = text.slice(open + 1, at);
      return { text: unescape?.(inner) ?? inner, end: at + 1 };
    }
  }
  return { kind: "unclosed", end: text.length };
}

function bashPiece(text: string, at: number): Piece {
  const gap = matchAt(/[^\S\n]+|\\[^\S\n]*\n+|\\ (?= *-)/y, text, at);
  if (gap) return { kind: "space", end: at + gap.length };
  // An ampersand with no space after it is part of a link that was not quoted.
  const stop = matchAt(/[\n;|]|&&|&(?=\s|$)/y, text, at);
  if (stop) return { kind: "stop", end: at + stop.length };
  if (text[at] === "'") return quoted(text, at);
  if (text.startsWith("$'", at)) return quoted(text, at + 1, unescapeC);
  if (text[at] === '"')
    return quoted(text, at, (inner) => inner.replace(/\\\n|\\([$`"\\])/g, "$1"));
  if (text[at] === "\\") return { text: text.charAt(at + 1), end: at + 2 };
  const plain = matchAt(/.[^\s;|&'"$\\]*/sy, text, at);
  return { text: plain, end: at + plain.length };
}

/** Browsers put cmd's carets inside quotes too, so they come off first, wherever they stand. */
function cmdQuoted(text: string, start: number): Piece {
  let inner = "";
  for (let at = start; at < text.length;) {
    const plain = matchAt(/[^^\\"]+/y, text, at);
    const escape = plain || matchAt(/\^?\\\^?[\\"]|""|\^\n\n?|\^?./sy, text, at);
    at += escape.length;
    if (escape === '"' || escape === '^"') return { text: inner, end: at };
    inner += plain || escape.slice(-1);
  }
  return { kind: "unclosed", end: text.length };
}

function cmdPiece(text: string, at: number): Piece {
  const gap = matchAt(/[^\S\n]+|[\^`][^\S\n]*\n+|\^ /y, text, at);
  if (gap) return { kind: "space", end: at + gap.length };
  const stop = matchAt(/[\n|]|&&?(?=\s|$)/y, text, at);
  if (stop) return { kind: "stop", end: at + stop.length };
  const quote = matchAt(/\^?"/y, text, at);
  if (quote && text.startsWith(quote, at + quote.length))
    return { text: "", end: at + 2 * quote.length };
  if (quote) return cmdQuoted(text, at + quote.length);
  const plain = matchAt(/\^?.[^\s^"|&`]*/sy, text, at);
  return { text: plain.replace(/^\^/, ""), end: at + plain.length };
}

/** cmd has no single quotes, and gives itself away by its carets or by `curl.exe`. */
export function isCmd(text: string, start: number): boolean {
  const firstLine = matchAt(/[^\n']*/y, text, start);
  return /\^(?:["%&]|\s*$)|^curl\.exe [^"]*"/i.test(firstLine);
}

/** Splits the command that starts at `start` as bash or cmd would. */
export function splitCommand(text: string, start: number, cmd = isCmd(text, start)): Command {
  const nextPiece = cmd ? cmdPiece : bashPiece;
  const words: string[] = [];
  let word: string | undefined;
  for (let at = start; ;) {
    const piece: Piece = at < text.length ? nextPiece(text, at) : { kind: "stop", end: at };
    at = piece.end;
    if ("text" in piece) {
      word = (word ?? "") + piece.text;
      continue;
    }
    if (word !== undefined) words.push(word);
    word = undefined;
    if (piece.kind !== "space" || words.length === MAX_WORDS) {
      return { words, end: at, complete: piece.kind === "stop" };
    }
  }
}
