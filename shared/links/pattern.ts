import { checkCount, checkSize } from "./limits";

/** One stretch of a link, which takes `count` values. */
interface Part {
  count: number;
  value(index: number): string;
}

/** An escaped bracket, a range or a set. Quotes, colons and nested braces mean JSON or GraphQL. */
const CANDIDATE =
  /\\([[\]{}])|\[(\d{1,15}|[a-z])-(\d{1,15}|[a-z])(?::([1-9]\d{0,8}))?\]|\{([^{}"':\\]*)\}(?!\})/gi;
const YEAR = /^(?:19|20)\d\d$/;

const literal = (text: string): Part => ({ count: 1, value: () => text });

function steps(
  from: number,
  to: number,
  step: number,
  show: (n: number) => string,
): Part | undefined {
  if (to < from) return undefined;
  return { count: Math.floor((to - from) / step) + 1, value: (index) => show(from + index * step) };
}

function range(from: string, to: string, step: number): Part | undefined {
  if (/^\d+$/.test(from + to)) {
    return steps(Number(from), Number(to), step, (n) => String(n).padStart(from.length, "0"));
  }
  if (!/^(?:[a-z]{2}|[A-Z]{2})$/.test(from + to)) return undefined;
  return steps(from.charCodeAt(0), to.charCodeAt(0), step, (code) => String.fromCharCode(code));
}

function partOf(match: RegExpExecArray): Part | undefined {
  const [, escaped, from = "", to = "", step = "1", set] = match;
  if (escaped) return literal(escaped);
  if (set !== undefined) {
    if (!set.includes(",") || set.includes("%22")) return undefined;
    const choices = set.split(",");
    return { count: choices.length, value: (index) => choices[index]?.trim() ?? "" };
  }
  // "Best of [1990-1995].zip" is a title.
  const afterSpace = /(?: |%20|\+)$/.test(
    match.input.slice(Math.max(0, match.index - 3), match.index),
  );
  if (afterSpace && YEAR.test(from) && YEAR.test(to)) return undefined;
  return range(from, to, Number(step));
}

/**
 * The links that `part[001-120].rar`, `[a-z]`, `[0-100:5]` and `{a,b}` stand for, in order. Other
 * brackets, and those after a backslash, stay as they are. Throws past the limits of an import.
 */
export function expandPattern(url: string): string[] {
  if (!/[[\]{}]/.test(url)) return [url];
  let heads = [""];
  let pending = "";
  let end = 0;
  for (const match of url.matchAll(CANDIDATE)) {
    const part = partOf(match);
    if (!part) continue;
    pending += url.slice(end, match.index);
    end = match.index + match[0].length;
    if (part.count === 1) {
      pending += part.value(0);
      continue;
    }
    checkCount(heads.length * part.count);
    const tails = Array.from({ length: part.count }, (_, index) => pending + part.value(index));
    heads = heads.flatMap((head) => tails.map((tail) => head + tail));
    pending = "";
  }
  const links = heads.map((head) => head + pending + url.slice(end));
  checkSize(links.reduce((sum, link) => sum + link.length, 0));
  return links;
}
