import { walkMarkup, type Attributes } from "../../../../../../shared/links/markup";
import { badManifest, cutShort, quoted } from "../errors";
import { MAX_DEPTH, MAX_ELEMENTS, checkLimit } from "../limits";

/** Names are in lower case. */
export interface Element {
  name: string;
  attributes: Attributes;
  text: string;
  children?: Map<string, Element[]>;
}

export const childrenOf = (parent: Element, name: string): Element[] =>
  parent.children?.get(name) ?? [];

export const childOf = (parent: Element, name: string): Element | undefined =>
  parent.children?.get(name)?.[0];

/** `levels` go from the innermost outwards, and the first that has a value gives it. */
export const inherited = (levels: Element[], attribute: string): string | undefined =>
  levels.find((level) => level.attributes.get(attribute))?.attributes.get(attribute);

export const inheritedChildren = (levels: Element[], name: string): Element[] =>
  levels.find((level) => level.children?.has(name))?.children?.get(name) ?? [];

const MAY_BE_REMOTE = new Set(["period", "adaptationset", "segmentlist"]);

/** An element may stand for one in another document, or for none (ISO 23009-1, 5.5). */
function isRemoved({ name, attributes }: Element): boolean {
  if (!MAY_BE_REMOTE.has(name)) return false;
  const href = [...attributes].find(([key]) => key.endsWith(":href"))?.[1];
  if (!href) return false;
  if (href === "urn:mpeg:dash:resolve-to-zero:2013") return true;
  throw badManifest(
    "Part of the manifest lies in another document (XLink), which Sluice does not follow.",
  );
}

function adopt(parent: Element, child: Element): void {
  parent.children ??= new Map();
  const siblings = parent.children.get(child.name);
  if (siblings) siblings.push(child);
  else parent.children.set(child.name, [child]);
}

const notAnMpd = (root?: string): Error =>
  badManifest(
    root === "html"
      ? "That is a web page, not an HLS or DASH manifest."
      : "That is not a DASH manifest: it does not begin with an MPD element.",
  );

/** The MPD element, which must be whole. */
export function readTree(text: string): Element {
  const open: Element[] = [];
  let root: Element | undefined;
  let count = 0;
  walkMarkup(text, true, {
    open(name, attributes) {
      const parent = open.at(-1);
      if (root && !parent) return;
      if (!root && name !== "mpd") throw notAnMpd(name);
      const element: Element = { name, attributes, text: "" };
      root ??= element;
      if (parent && !isRemoved(element)) adopt(parent, element);
      checkLimit(open.push(element), MAX_DEPTH, "levels of XML");
      checkLimit(++count, MAX_ELEMENTS, "XML elements");
    },
    close(name) {
      const element = open.pop();
      if (element && element.name !== name) {
        throw badManifest(`The manifest's XML is broken: ${quoted(element.name)} is not closed.`);
      }
      if (element) element.text = element.text.trim();
    },
    text(content) {
      const element = open.at(-1);
      if (element) element.text += content;
    },
  });
  if (!root) throw notAnMpd();
  if (open.length > 0) throw cutShort();
  return root;
}
