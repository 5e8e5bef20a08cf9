import { DEFAULT_CATEGORIES, categoryOf } from "../categories";
import { ANY_SCHEME, LINK_STARTS } from "../schemes";

const SCHEME = String.raw`https?:\/\/|magnet:\?|(?<![a-z\d])(?:blob:https?|[a-z][a-z\d]{1,15}):\/\/`;
const START = new RegExp(SCHEME, "gi");
const STARTS_HERE = new RegExp(SCHEME, "iy");
const BROKEN_OFF = new RegExp(`^${ANY_SCHEME}://[^/]+/[^?#]*[^/?#,;:]$`, "i");
const QUOTED = new RegExp(`"${ANY_SCHEME}:`, "i");
const CJK_PUNCTUATION = "，。、；：！？「」『』【】《》";
const WIDE_MARKS = "（）“”«»„";
/** Every character at which a link might end. */
const BOUNDARY = new RegExp(
  String.raw`[\s\p{Cc}<>"'\x60\\|,;?()[\]{}${WIDE_MARKS}${CJK_PUNCTUATION}]`,
  "gu",
);
const OPENERS = "([{（";
const CLOSERS = ")]}）";

export function startsLink(text: string, at = 0): boolean {
  STARTS_HERE.lastIndex = at;
  return STARTS_HERE.test(text);
}

export const hasLink = (text: string): boolean => text.search(START) >= 0;

/** Whether a path ends like a file of a well-known type. */
export const endsLikeFile = (text: string): boolean =>
  categoryOf(text.slice(-12), DEFAULT_CATEGORIES) !== undefined;

/** A comma or semicolon is legal in a link, so it ends one only where it plainly separates. */
function separates(text: string, start: number, at: number): boolean {
  if (text[start - 1] === text[at] || startsLink(text, at + 1)) return true;
  const goesOn = /^[^\s,;]*[/=&]/.test(text.slice(at + 1, at + 100));
  return !goesOn && endsLikeFile(text.slice(Math.max(start, at - 12), at));
}

function endOfLink(text: string, start: number, alone: boolean): number {
  let depth = 0;
  let inQuery = false;
  const hasBars = text.slice(start, start + 5).toLowerCase() === "ed2k:";
  BOUNDARY.lastIndex = start;
  for (let match; (match = BOUNDARY.exec(text));) {
    const { 0: character, index: at } = match;
    let ends = false;
    if (character === "?") inQuery = true;
    else if (OPENERS.includes(character)) depth++;
    else if (CLOSERS.includes(character)) ends = --depth < 0;
    else if (character === "'") ends = text[start - 1] === "'";
    else if (character === '"') ends = !inQuery || (depth === 0 && !alone);
    else if (character === "\\") ends = !/[[\]{}]/.test(text.charAt(at + 1));
    else if (character === "|")
      ends = !(inQuery || hasBars) || text[start - 1] === "|" || startsLink(text, at + 1);
    else if (character === "," || character === ";") {
      const listGoesOn = inQuery && text[start - 1] !== character && !startsLink(text, at + 1);
      ends = depth === 0 && !listGoesOn && separates(text, start, at);
    } else if (CJK_PUNCTUATION.includes(character)) ends = !alone || startsLink(text, at + 1);
    else ends = true;
    if (ends) return at;
  }
  return text.length;
}

/** Drops the sentence's punctuation, and Markdown's emphasis. */
function withoutPunctuation(link: string, before: string): string {
  const trailing = `.,;:!?|’…${CJK_PUNCTUATION}${"*_~".includes(before) ? before : ""}`;
  let end = link.length;
  while (end > 0 && trailing.includes(link.charAt(end - 1))) end--;
  return link.slice(0, end);
}

/** `https://host/my file.zip`: the path breaks off, and the line ends like a file's name. */
function isLinkWithSpaces(line: string): boolean {
  const space = line.indexOf(" ");
  const head = line.slice(0, Math.max(0, space));
  return (
    BROKEN_OFF.test(head) &&
    !/\.[a-z][a-z\d]{1,4}$/i.test(head.slice(-6)) &&
    !endsLikeFile(head) &&
    endsLikeFile(line) &&
    !/[\t<>"|]| {2}/.test(line) &&
    !hasLink(line.slice(space))
  );
}

/** A piece of JSON or of a script, in which a link's slashes and accents may be escaped. */
function unescapeJson(line: string): string {
  if (!line.includes("\\") || !QUOTED.test(line)) return line;
  return line.replace(/\\(?:\/|u([\da-f]{4}))/gi, (_, hex?: string) =>
    hex ? String.fromCharCode(parseInt(hex, 16)) : "/",
  );
}

/** The links in one line of running text, whatever their scheme. */
export function* linksIn(text: string): Generator<string> {
  const line = unescapeJson(text.trim());
  const unquoted = /^"[^"]*"$/.test(line) ? line.slice(1, -1) : line;
  if (isLinkWithSpaces(unquoted)) {
    yield unquoted;
    return;
  }
  const alone = startsLink(line) && !/\s/.test(line);
  for (let from = 0; ;) {
    START.lastIndex = from;
    const start = START.exec(line)?.index;
    if (start === undefined) return;
    from = endOfLink(line, start, alone);
    const link = withoutPunctuation(line.slice(start, from), line.charAt(start - 1));
    if (!/^\w+:\/\/$/.test(link)) yield link;
  }
}

/** `example.com/file.zip` or `http:/example.com`: meant as a link, but not quite one. */
export const resemblesLink = (text: string): boolean =>
  /^(?:www\.\S+|[a-z\d-]{1,63}\.[a-z\d.-]{2,200}(?::\d+)?\/\S*|https?[:;/]\S+)$/i.test(text);

export const NOT_A_LINK = `A link must start with ${LINK_STARTS}.`;
