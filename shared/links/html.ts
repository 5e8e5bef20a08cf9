import { resolveLink } from "../spelling";
import type { Collector } from "./collector";
import { linesOf } from "./decode";
import { checkCount } from "./limits";
import { type Attributes, walkMarkup } from "./markup";
import { linksIn } from "./scan";

/** The attribute that holds each tag's link. The last two tags are those of feeds. */
const LINK_ATTRIBUTES = new Map([
  ["a", "href"],
  ["area", "href"],
  ["video", "src"],
  ["audio", "src"],
  ["source", "src"],
  ["embed", "src"],
  ["object", "data"],
  ["enclosure", "url"],
  ["content", "url"],
]);
const NOT_CONTENT = new Set(["script", "style", "title", "guid"]);
/** The comment that browsers leave at the top of a page that they save. */
const SAVED_FROM = /(?:saved from url=\(\d+\)|\n url: )(https?:\S+)/;

interface Reference {
  href: string;
  name?: string;
}

function ownAddress(tag: string, attributes: Attributes): string | undefined {
  if (tag === "link" && attributes.get("rel") === "canonical") return attributes.get("href");
  return attributes.get("property") === "og:url" ? attributes.get("content") : undefined;
}

function linkOf(tag: string, attributes: Attributes): string | undefined {
  if (tag === "link" && attributes.get("rel") === "enclosure") return attributes.get("href");
  return attributes.get(LINK_ATTRIBUTES.get(tag) ?? "");
}

function gather(
  source: string,
  xmlMode: boolean,
  known?: string,
): { references: Reference[]; base?: string } {
  const links: Reference[] = [];
  const images: Reference[] = [];
  let base: string | undefined;
  let address = known;
  /** The tag whose text is not to be searched: a link's label is often that link, cut short. */
  let muted: string | undefined;
  walkMarkup(source, xmlMode, {
    open(tag, attributes) {
      const href = linkOf(tag, attributes);
      const src = tag === "img" ? attributes.get("src") : undefined;
      if (href && !href.startsWith("#"))
        checkCount(links.push({ href, name: attributes.get("download") }));
      if (src && !src.startsWith("data:")) images.push({ href: src });
      if (tag === "base") base ??= attributes.get("href");
      address ??= ownAddress(tag, attributes);
      if (NOT_CONTENT.has(tag) || (tag === "a" && href)) muted = tag;
    },
    close(tag) {
      if (tag === muted) muted = undefined;
    },
    text(text) {
      if (muted) return;
      for (const line of linesOf(text)) {
        for (const href of linksIn(line)) checkCount(links.push({ href }));
      }
    },
    comment: (text) => (address ??= SAVED_FROM.exec(text)?.[1]),
  });
  const references = links.length > 0 ? links : images;
  return { references, base: resolveLink(base ?? "", resolveLink(address ?? "")) };
}

/** Reads a page, a selection of one, bookmarks or a feed. Images count only where nothing else does. */
export function readMarkup(
  source: string,
  xmlMode: boolean,
  into: Collector,
  address?: string,
): void {
  const { references, base } = gather(source, xmlMode, address);
  for (const { href, name } of references) {
    const absolute = /^[a-z][a-z\d+.-]*:/i.test(href);
    const link = absolute
      ? href
      : resolveLink(href, base ?? (href.startsWith("//") ? "https://host" : undefined));
    if (link) into.add([link], () => (name ? { name } : {}));
    else into.skip(href, "It is relative, and the page does not say where it came from.");
  }
}
