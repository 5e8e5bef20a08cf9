import * as z from "zod/mini";
import { walkMarkup } from "../../../../shared/links/markup";
import { resolveLink } from "../../../../shared/spelling";
import { percentDecode, unescapeBytes } from "../../../../shared/text";
import type { Child } from "../../protocols/protocol";

export interface IndexPage {
  /** What shows it to be a server's listing: its very form, or only that its links are its folder's files. */
  evidence: "form" | "links" | "none";
  isPaged: boolean;
  /** The folder's link, with a slash at its end. */
  base: string;
  children: Child[];
}

interface Anchor {
  href: string;
  label: string;
  /** The rest of its row. */
  facts: string;
}

const INDEX_TITLE = /^\s*(?:index of|directory listing|listing of|directory:)/i;
/** How Apache, fancyindex and Caddy carry a listing's order into its links. */
const SORT_PARAMETER = /^(?:[COFV]|sort|order|layout)=/;
const PAGE_LINK = /[?&](?:page|offset|start|marker|after)=/i;
const DATE =
  /\b(?:\d{4}-\d\d-\d\d[ T]|\d\d-[a-z]{3}-\d{4} |\d{4}-[a-z]{3}-\d\d )\s*\d\d:\d\d(?::\d\d)?(?:\.\d+)?(Z|[+-]\d\d:\d\d)?/i;
const SIZE = /(?:^|\s)(\d+(?:\.\d+)?) ?([KMGT]?)(?:i?B|bytes)?(?=\s|$)/i;
const ROW_LENGTH = 400;

const segmentsOf = ({ pathname }: URL): string[] => pathname.split("/").filter(Boolean);

/** The parts of a link's path below a folder, still escaped. Undefined if it lies elsewhere. */
export function pathBelow(folder: URL, url: URL): string[] | undefined {
  const [above, own] = [segmentsOf(folder), segmentsOf(url)];
  const isBelow =
    url.origin === folder.origin &&
    above.every((part, at) => unescapeBytes(part) === unescapeBytes(own[at] ?? ""));
  return isBelow ? own.slice(above.length) : undefined;
}

function baseOf(address: string): URL {
  const url = new URL(address);
  url.pathname = url.pathname.replace(/(?:\/index\.\w+|\/)?$/i, "/");
  url.search = url.hash = "";
  return url;
}

function anchorsOf(html: string): { anchors: Anchor[]; title: string; baseHref: string } {
  const anchors: Anchor[] = [];
  let [title, baseHref, openTag] = ["", "", ""];
  let row: Anchor | undefined;
  let isInAnchor = false;
  const addFact = (text: string): void => {
    if (row && row.facts.length < ROW_LENGTH) row.facts += ` ${text.slice(0, ROW_LENGTH)}`;
  };
  walkMarkup(html, false, {
    open(tag, attributes) {
      const href = attributes.get("href");
      openTag = tag;
      if (tag === "base") baseHref ||= href ?? "";
      if (/^(?:tr|li|br|hr)$/.test(tag)) row = undefined;
      if (tag === "a" && href) anchors.push((row = { href, label: "", facts: "" }));
      isInAnchor ||= tag === "a";
      // Caddy keeps the exact figures in attributes.
      for (const name of ["data-size", "data-order", "datetime"])
        addFact(attributes.get(name) ?? "");
    },
    close(tag) {
      openTag = "";
      if (tag === "a") isInAnchor = false;
      if (/^(?:tr|li|pre)$/.test(tag)) row = undefined;
    },
    text(text) {
      if (openTag === "title") title ||= text;
      if (row && isInAnchor) row.label += text.trim();
      else addFact(text.trim().replace(/\n.*/s, ""));
    },
  });
  return { anchors, title, baseHref };
}

function factsIn(row: string): Pick<Child, "size" | "modified"> {
  const [date = "", zone] = DATE.exec(row) ?? [];
  const [, digits, unit = ""] = SIZE.exec(row.replace(date, " ")) ?? [];
  const scale = 1024 ** (unit ? "KMGT".indexOf(unit.toUpperCase()) + 1 : 0);
  return {
    size: digits ? Math.round(Number(digits) * scale) : null,
    modified: (date && Date.parse(zone ? date : `${date.replace(/(?<=\d)T/, " ")} GMT`)) || null,
  };
}

function childOf({ href, label, facts }: Anchor, address: string, base: URL): Child | undefined {
  const link = resolveLink(href, address);
  const [segment, deeper] = (link && pathBelow(base, new URL(link))) || [];
  if (!link || !segment || deeper) return undefined;
  const name = percentDecode(segment);
  // A server may undo these escapes, and then go up.
  if (name.includes("/") || name.split("\\").includes("..")) return undefined;
  const [, path = "", query = ""] = /^([^?#]*)\??([^#]*)/.exec(link) ?? [];
  const isFolder = path.endsWith("/") || label === `${name}/`;
  const kept = query.split(/[&;]/).every((pair) => SORT_PARAMETER.test(pair)) ? "" : query;
  const { size, modified } = factsIn(facts);
  return {
    name,
    url: (isFolder ? path.replace(/\/?$/, "/") : path) + (kept && `?${kept}`),
    isFolder,
    size: isFolder ? null : size,
    isSizeRough: true,
    modified,
    isDateRough: true,
  };
}

/** Servers cut long names, and mark folders and links. */
const isLabelledAs = (label: string, name: string): boolean =>
  label !== "" && name.startsWith(label.replace(/(?:\.\.>|\.\.\.|…|[/@])$/, ""));

/** The files and folders right below the page that was reached at `address`. */
export function readIndexPage(html: string, address: string): IndexPage {
  const base = baseOf(address);
  const { anchors, title, baseHref } = anchorsOf(html);
  const from = resolveLink(baseHref, address) ?? address;
  const children = new Map<string, Child>();
  let [byName, others] = [0, 0];
  for (const anchor of anchors) {
    const child = childOf(anchor, from, base);
    const url = child ? undefined : URL.parse(anchor.href, from);
    if (child && isLabelledAs(anchor.label, child.name)) byName++;
    // Links to the page itself and to the folders above it say nothing either way.
    else if (anchor.label && !(url && pathBelow(url, base)) && url?.host !== "caddyserver.com")
      others++;
    if (!child) continue;
    // An icon may link to the same file, or a button to a form of it.
    const known = children.get(child.name) ?? child;
    children.set(child.name, {
      ...(child.url.length < known.url.length ? child : known),
      size: known.size ?? child.size,
      modified: known.modified ?? child.modified,
    });
  }
  const isSortable = anchors.some(
    ({ href }) => href.startsWith("?") && SORT_PARAMETER.test(href.slice(1)),
  );
  const isBare = /^\s*(?:<(?:!doctype|meta)[^>]*>\s*)*<pre>/i.test(html);
  const isFolderLink = new URL(address).pathname.endsWith("/");
  const hasIndexLinks = isFolderLink && (others === 0 || byName > 3 * others);
  const hasForm = INDEX_TITLE.test(title) || (hasIndexLinks && (isBare || isSortable));
  const isPaged = anchors.some(
    ({ href }) => PAGE_LINK.test(href) && URL.parse(href, from)?.pathname === base.pathname,
  );
  const evidence = hasForm ? "form" : hasIndexLinks && byName > 0 ? "links" : "none";
  return { evidence, isPaged, base: base.href, children: [...children.values()] };
}

/** Whether a page opens more lists than it closes. */
export const isUnclosed = (html: string): boolean =>
  (html.match(/<(?:pre|table|ul)\b/gi)?.length ?? 0) >
  (html.match(/<\/(?:pre|table|ul)\b/gi)?.length ?? 0);

const jsonIndexSchema = z.array(
  z.object({
    name: z.string(),
    type: z.enum(["file", "directory", "other"]),
    mtime: z.string(),
    size: z.optional(z.int().check(z.gte(0))),
  }),
);

/** What nginx sends with `autoindex_format json`. Undefined for any other JSON. */
export function readJsonIndex(
  bytes: Buffer,
  address: string,
): Pick<IndexPage, "base" | "children"> | undefined {
  let entries: z.infer<typeof jsonIndexSchema>;
  try {
    // Names are sent as the bytes that they are on the disk, which need not be UTF-8.
    entries = jsonIndexSchema.parse(JSON.parse(bytes.toString("latin1")));
  } catch {
    return undefined;
  }
  const base = baseOf(address);
  const children = entries.flatMap(({ name, type, mtime, size = null }) => {
    const escaped = name.replace(
      /[^\w.~-]/g,
      (byte) => `%${Buffer.from(byte, "latin1").toString("hex")}`,
    );
    const href = type === "directory" ? `${escaped}/` : escaped;
    const child = type !== "other" && childOf({ href, label: "", facts: "" }, base.href, base);
    const modified = Date.parse(mtime) || null;
    return child ? [{ ...child, size, modified, isSizeRough: false, isDateRough: false }] : [];
  });
  return { base: base.href, children };
}
