import { algorithmNamed } from "../checksum";
import { SluiceError } from "../problems";
import { resolveLink } from "../spelling";
import {
  ALGORITHMS,
  type AddRequest,
  type Checksum,
  type Pieces,
  addRequestSchema,
  linkFault,
} from "../request";
import { mayLeadTo } from "../schemes";
import { excerpt } from "../text";
import { validate } from "../validate";
import type { ReadResult } from "./collector";
import { checkInputSize, toText } from "./decode";
import { MAX_MIRRORS, checkCount } from "./limits";
import { type Attributes, walkMarkup } from "./markup";
import { placeOf } from "./paths";

const MAX_DEPTH = 16;

interface Element {
  tag: string;
  attributes: Attributes;
  text: string;
  children: Element[];
}

const fault = (reason: string): SluiceError => new SluiceError("bad-metalink", reason);

const notMetalink = (): SluiceError => fault("It does not start with a <metalink> tag.");

function parseTree(source: string): Element {
  if (/<!ENTITY/i.test(source)) throw fault("It declares XML entities, which are not allowed.");
  const document: Element = { tag: "", attributes: new Map(), text: "", children: [] };
  const stack = [document];
  let files = 0;
  walkMarkup(source, true, {
    open(tag, attributes) {
      if (stack.length === 1 && tag !== "metalink") throw notMetalink();
      if (tag === "file") checkCount(++files);
      const element: Element = { tag, attributes, text: "", children: [] };
      stack.at(-1)?.children.push(element);
      if (stack.push(element) > MAX_DEPTH) throw fault("Its tags are nested too deeply.");
    },
    close(tag) {
      if (!tag || stack.pop()?.tag !== tag)
        throw fault(`Its XML is broken at </${excerpt(tag, 40)}>.`);
    },
    text(text) {
      const element = stack.at(-1);
      if (element) element.text += text.trim();
    },
  });
  const [root] = document.children;
  if (!root) throw notMetalink();
  if (stack.length > 1) throw fault("It is cut short.");
  return root;
}

/** Children named `tag`. Version 3 wraps them in a `group` element, and version 4 does not. */
const childrenOf = (parent: Element, tag: string, group?: string): Element[] =>
  parent.children
    .flatMap((child) => (child.tag === group ? child.children : child))
    .filter((child) => child.tag === tag);

/** Version 4 counts priority up from 1, and version 3 counts preference down from 100. */
const rankOf = ({ attributes }: Element): number =>
  Number(attributes.get("priority")) || 1_000_000 - (Number(attributes.get("preference")) || 0);

/** `base` is the Metalink's own link, against which relative ones are read. */
function linksOf(file: Element, base: string | undefined): string[] {
  const links = childrenOf(file, "url", "resources")
    .filter(({ text, attributes }) => attributes.get("type") !== "bittorrent" && text !== "")
    .toSorted((a, b) => rankOf(a) - rankOf(b))
    .map(({ text }) => resolveLink(text, base) ?? "")
    .filter((link) => !linkFault(link) && (!base || mayLeadTo(new URL(link), new URL(base))));
  return [...new Set(links)].slice(0, MAX_MIRRORS + 1);
}

/** The `tag` element with the strongest algorithm that Sluice knows. */
function strongest(file: Element, tag: string): [Element, Checksum["algorithm"]] | undefined {
  const elements = childrenOf(file, tag, "verification");
  for (const algorithm of ALGORITHMS) {
    const element = elements.find(
      ({ attributes }) => algorithmNamed(attributes.get("type") ?? "") === algorithm,
    );
    if (element) return [element, algorithm];
  }
  return undefined;
}

function piecesOf(file: Element, size: number | undefined): Pieces | undefined {
  const [element, algorithm] = strongest(file, "pieces") ?? [];
  if (!element || !algorithm) return undefined;
  const length = Number(element.attributes.get("length"));
  const place = ({ attributes }: Element): number => Number(attributes.get("piece")) || 0;
  const hashes = childrenOf(element, "hash")
    .toSorted((a, b) => place(a) - place(b))
    .map(({ text }) => text.toLowerCase());
  if (size !== undefined && hashes.length !== Math.ceil(size / length)) {
    throw fault("A file's piece hashes do not cover its size.");
  }
  return hashes.length > 0 ? { algorithm, length, hashes } : undefined;
}

function requestOf(file: Element, [url, ...mirrors]: string[]): AddRequest {
  const sizeText = childrenOf(file, "size")[0]?.text;
  const size = sizeText ? Number(sizeText) : undefined;
  const [hash, algorithm] = strongest(file, "hash") ?? [];
  const pieces = piecesOf(file, size);
  const [unknown] = ["hash", "pieces"].flatMap((tag) => childrenOf(file, tag, "verification"));
  return validate(addRequestSchema, {
    url,
    ...(mirrors.length > 0 && { mirrors }),
    ...placeOf(file.attributes.get("name") ?? ""),
    ...(size !== undefined && { size }),
    ...(hash && { checksum: { algorithm, hex: hash.text.toLowerCase() } }),
    ...(pieces && { pieces }),
    ...(unknown &&
      !hash &&
      !pieces && { uncheckedHash: excerpt(unknown.attributes.get("type") ?? "unnamed", 40) }),
  });
}

/** The files of a Metalink, and those among them that are not offered in a way that Sluice takes. */
export function readMetalink(input: string | Uint8Array, base?: string): ReadResult {
  try {
    checkInputSize(input);
    const files = childrenOf(parseTree(toText(input)), "file", "files");
    if (files.length === 0) throw fault("It lists no files.");
    const result: ReadResult = { requests: [], skipped: [] };
    for (const file of files) {
      const links = linksOf(file, base);
      if (links.length > 0) result.requests.push(requestOf(file, links));
      else
        result.skipped.push({
          text: excerpt(file.attributes.get("name") ?? ""),
          reason: "The Metalink has no HTTP or FTP link for it.",
        });
    }
    return result;
  } catch (error) {
    throw error instanceof SluiceError
      ? fault(`The Metalink cannot be used. ${error.message}`)
      : error;
  }
}

/** Reads RFC 5854 and version 3. It gives every file or throws, so that none goes missing unseen. */
export function parseMetalink(input: string | Uint8Array, base?: string): AddRequest[] {
  const { requests, skipped } = readMetalink(input, base);
  if (skipped[0]) throw fault(`The Metalink has no HTTP or FTP link for "${skipped[0].text}".`);
  return requests;
}
