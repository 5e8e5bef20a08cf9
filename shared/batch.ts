import { nameFromUrl } from "./file-name";
import type { AddRequest, Batch } from "./request";
import { percentDecode } from "./text";

/** So many links that are added together make a group, even if nothing else ties them. */
export const BATCH_FROM = 5;

const LONGEST_NAME = 200;
/** A shorter start that names share is chance. */
const SHORTEST_STEM = 4;

type Link = Pick<AddRequest, "url" | "name">;

export const batchNamed = (name: string): Batch => ({
  name: [...name].slice(0, LONGEST_NAME).join(""),
});

/** Names a series by its pattern, from the part of the path that varies: `part[01-20].rar`. */
export function batchOfPattern(pattern: string): Batch {
  const parts = pattern.replace(/^\w+:\/\/([^/]*@)?/, "").split("/");
  const varied = parts.findIndex((part) => /[[{]/.test(part));
  // What follows a query's varying value may be a token.
  const name = parts
    .slice(varied)
    .join("/")
    .replace(/[?&#][^[\]{}]*$/, "")
    .replace(/\?.*&(?=[^&]*[[{])/, "?");
  return batchNamed(percentDecode(name) || "Series");
}

/** Stops reading as soon as fewer than `least` characters are left. */
function commonStart(
  links: readonly Link[],
  textOf: (link: Link) => string,
  least: number,
): string {
  let common: string | undefined;
  for (const link of links) {
    const text = textOf(link);
    common ??= text;
    while (!text.startsWith(common)) common = common.slice(0, -1);
    if (common.length < least) return "";
  }
  return common ?? "";
}

const nameOf = ({ name, url }: Link): string => name || nameFromUrl(url);
const placeOf = ({ url }: Link): string => url.replace(/^\w+:\/\/([^/]*@)?|[?#].*/g, "");

/** What the names start with, else where they all come from, else the first of them. */
function tellingName(links: readonly Link[], first: Link): string {
  const stem = commonStart(links, nameOf, SHORTEST_STEM).replace(/[\s\d._(-]+$/, "");
  if (stem.length >= SHORTEST_STEM) return `${stem}…`;
  const place = commonStart(links, placeOf, 1);
  const folder = place.slice(0, Math.max(0, place.lastIndexOf("/")));
  return folder ? `Files from ${percentDecode(folder)}` : `${nameOf(first)} and others`;
}

/** The group, if any, for links that are added together. `given` is the one that they came as. */
export function batchFor(links: readonly Link[], given?: Batch): Batch | undefined {
  const [first, second] = links;
  if (!first || !second) return undefined;
  return given ?? (links.length < BATCH_FROM ? undefined : batchNamed(tellingName(links, first)));
}
