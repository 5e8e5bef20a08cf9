import { nameFromUrl } from "../file-name";
import { linkFault } from "../request";
import { originOf } from "../schemes";
import { fieldsFromAria2 } from "./aria2-options";
import type { Collector, Fields } from "./collector";
import { readCurl } from "./curl";
import { checkCount } from "./limits";
import { relativeParts } from "./paths";
import { NOT_A_LINK, linksIn, resemblesLink, startsLink } from "./scan";

const OPTION = /^([a-z][a-z\d-]{1,40})\s*=\s*(.*)$/i;
/** Options that can hold a link or change the download count even when their indent was lost. */
const KNOWN_OPTION =
  /^(?:out|dir|header|referer|user-agent|checksum|split|pause|parameterized-uri|(?:max|http|https|ftp|all)-[a-z-]+)$/;

/** A line that is one link, in which nothing could end it early or be a pattern. */
const BARE_LINK = /^https?:\/\/[\w.:/%~+@=&?-]*[\w/]$/;

/** A line with links, and the aria2 options under it. */
interface Entry {
  line: string;
  links: string[];
  options: Map<string, string>;
  headers: string[];
}

const entryOf = (line: string, links: string[]): Entry => ({
  line,
  links,
  options: new Map(),
  headers: [],
});

/** aria2 puts tabs between the mirrors of one file, but so does a spreadsheet between files. */
function namesOneFile({ line, options, headers }: Entry, links: string[]): boolean {
  const cells = line
    .split("\t")
    .map((cell) => cell.trim())
    .filter(Boolean);
  if (cells.length < 2 || !cells.every((cell) => startsLink(cell))) return false;
  if (options.size + headers.length > 0) return true;
  const hosts = new Set(links.map((link) => originOf(link)));
  return hosts.size === links.length && new Set(links.map(nameFromUrl)).size === 1;
}

function fieldsOf({ line, options, headers }: Entry, sources: number, into: Collector): Fields {
  if (options.size + headers.length === 0) return {};
  const given = { ...Object.fromEntries(options), header: headers };
  const { dir, ...fields } = fieldsFromAria2(given, sources, line.trim());
  const folders = relativeParts(dir ?? "");
  if (!folders)
    into.note(`dir=${dir}`, "A list cannot choose a folder outside the download folder.");
  else if (folders.length > 0) fields.subfolders = [...folders, ...(fields.subfolders ?? [])];
  return fields;
}

function expandEach(links: string[], into: Collector): string[][] {
  let count = 0;
  return links.map((link) => {
    const expanded = into.expand(link);
    checkCount((count += expanded.length));
    return expanded;
  });
}

function addEntry(entry: Entry, into: Collector): void {
  const { line, links, options, headers } = entry;
  if (options.size + headers.length === 0 && BARE_LINK.test(line)) return into.addBare(line);
  const literal = options.get("parameterized-uri") === "false";
  const groups = !literal
    ? expandEach(links, into)
    : (/\s/.test(line) ? links : [line]).map((link) => [link]);
  const sources = groups.length > 1 ? groups.filter(([link = ""]) => !linkFault(link)) : [];
  const [first, ...others] = sources;
  // Patterns in mirrors go in step: the nth link of each is the same file.
  const inStep = first && others.every(({ length }) => length === first.length);
  if (
    !inStep ||
    !namesOneFile(
      entry,
      sources.map(([link = ""]) => link),
    )
  ) {
    return into.add(groups.flat(), () => fieldsOf(entry, 1, into));
  }
  const mirrors = first.map((_, index) => others.flatMap((group) => group[index] ?? []));
  into.add(first, () => fieldsOf(entry, sources.length, into), mirrors);
  into.add(groups.filter(([link = ""]) => linkFault(link)).flat());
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
    entry = BARE_LINK.test(whole) ? entryOf(whole, [whole]) : undefined;
    if (entry) continue;

    const afterCurl = readCurl(text, match.index, into);
    if (afterCurl > match.index) {
      lines.lastIndex = afterCurl;
      continue;
    }
    const comment = whole.search(/\s#\s/);
    const line = comment >= 0 && startsLink(whole) ? whole.slice(0, comment).trimEnd() : whole;
    const links: string[] = [];
    for (const link of linksIn(line)) checkCount(links.push(link));
    if (links.length > 0) entry = entryOf(line, links);
    else if (resemblesLink(line)) into.skip(line, NOT_A_LINK);
  }
  if (entry) addEntry(entry, into);
}
