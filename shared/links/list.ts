import { nameFromUrl } from "../file-name";
import { linkFault } from "../request";
import { fieldsFromAria2 } from "./aria2-options";
import type { Collector, Fields } from "./collector";
import { readCurl } from "./curl";
import { checkCount } from "./limits";
import { relativeParts } from "./paths";
import { expandPattern } from "./pattern";
import { NOT_A_LINK, linksIn, resemblesLink, startsLink } from "./scan";

const CURL = /^\s*(?:[$>%] )?(?=curl(?:\.exe)?\s+(?:[-"'$^\\]|https?:))/i;
const OPTION = /^([a-z][a-z\d-]{1,40})\s*=\s*(.*)$/i;
/** Options that can hold a link or change the download count even when their indent was lost. */
const KNOWN_OPTION =
  /^(?:out|dir|header|referer|user-agent|checksum|split|pause|parameterized-uri|(?:max|http|https|all)-[a-z-]+)$/;

/** A line with links, and the aria2 options under it. */
interface Entry {
  line: string;
  links: string[];
  options: Map<string, string>;
  headers: string[];
}

/** aria2 puts tabs between the mirrors of one file, but so does a spreadsheet between files. */
function mirrorsOf({ line, links, options, headers }: Entry): string[] | undefined {
  if (
    links.length < 2 ||
    !line.split("\t").every((cell) => !cell.trim() || startsLink(cell.trim()))
  )
    return undefined;
  const usable = links.filter((link) => !linkFault(link));
  if (!line.includes("\t") || usable.length === 0) return undefined;
  const oneName = new Set(usable.map(nameFromUrl)).size === 1;
  const manyHosts = new Set(usable.map((link) => new URL(link).origin)).size === usable.length;
  return options.size + headers.length > 0 || (oneName && manyHosts) ? usable : undefined;
}

function fieldsOf({ options, headers }: Entry, mirrors: string[], into: Collector): Fields {
  if (options.size + headers.length + mirrors.length === 0) return {};
  const given = { ...Object.fromEntries(options), header: headers };
  const { dir, ...fields } = fieldsFromAria2(given, mirrors.length + 1);
  const folders = relativeParts(dir ?? "");
  if (!folders)
    into.note(`dir=${dir}`, "A list cannot choose a folder outside the download folder.");
  else if (folders.length > 0) fields.subfolders = [...folders, ...(fields.subfolders ?? [])];
  return mirrors.length > 0 ? { ...fields, mirrors } : fields;
}

function addEntry(entry: Entry, into: Collector): void {
  if (
    entry.options.get("parameterized-uri") === "false" &&
    startsLink(entry.line) &&
    !/\s/.test(entry.line)
  ) {
    return into.add([entry.line], () => fieldsOf(entry, [], into));
  }
  const sources = mirrorsOf(entry);
  if (sources) {
    const usable = new Set(sources);
    into.add(entry.links.filter((link) => !usable.has(link)));
    const [first = [], ...others] = sources.slice(0, 257).map(expandPattern);
    // Patterns on one line go in step: the nth link of each is the same file.
    for (const [index, link] of first.entries()) {
      const mirrors = others.flatMap((links) =>
        links.length === first.length ? (links[index] ?? []) : [],
      );
      into.add([link], () => fieldsOf(entry, mirrors, into));
    }
    return;
  }
  const links: string[] = [];
  for (const link of entry.links) {
    for (const expanded of expandPattern(link)) checkCount(links.push(expanded));
  }
  into.add(links, () => fieldsOf(entry, [], into));
}

function takeOption(line: string, indented: boolean, entry: Entry): boolean {
  const [, given, value = ""] = OPTION.exec(line) ?? [];
  const name = given?.toLowerCase();
  if (!name || !(KNOWN_OPTION.test(name) || (indented && !startsLink(value)))) return false;
  if (name === "header") entry.headers.push(value);
  else if (KNOWN_OPTION.test(name)) entry.options.set(name, value);
  return true;
}

/** Reads running text and lists, with any curl commands and aria2 options among them. */
export function readList(text: string, into: Collector): void {
  let entry: Entry | undefined;
  const lines = /[^\n]+/g;
  for (let match; (match = lines.exec(text));) {
    const [raw] = match;
    const whole = raw.trim();
    if (whole === "" || whole.startsWith("#")) continue;
    if (entry && takeOption(whole, /^\s/.test(raw), entry)) continue;
    if (entry) addEntry(entry, into);
    entry = undefined;

    const prompt = CURL.exec(raw)?.[0];
    if (prompt !== undefined) {
      lines.lastIndex = readCommands(text, match.index + prompt.length, into);
      continue;
    }
    const comment = whole.search(/\s#\s/);
    const line = comment >= 0 && startsLink(whole) ? whole.slice(0, comment).trimEnd() : whole;
    const links: string[] = [];
    for (const link of linksIn(line)) checkCount(links.push(link));
    if (links.length > 0) entry = { line, links, options: new Map(), headers: [] };
    else if (resemblesLink(line)) into.skip(line, NOT_A_LINK);
  }
  if (entry) addEntry(entry, into);
}

/** Commands chained on one line are read here, so that the line is not matched again for each. */
function readCommands(text: string, start: number, into: Collector): number {
  for (let at = start; ;) {
    const end = readCurl(text, at, into);
    const prompt = CURL.exec(text.slice(end, end + 100))?.[0];
    if (prompt === undefined) return end;
    at = end + prompt.length;
  }
}
