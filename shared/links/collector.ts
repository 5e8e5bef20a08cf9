import { batchOfPattern } from "../batch";
import { algorithmNamed } from "../checksum";
import { SluiceError } from "../problems";
import {
  type AddRequest,
  type Batch,
  BAD_HOST,
  type Checksum,
  addRequestSchema,
  checksumSchema,
  linkFault,
  parseLink,
} from "../request";
import { ANY_SCHEME, isForeign } from "../schemes";
import { asTyped } from "../spelling";
import { excerpt } from "../text";
import { validate } from "../validate";
import { UNREADABLE } from "./decode";
import { MAX_MIRRORS, checkCount, checkSize } from "./limits";
import { expandPattern } from "./pattern";

export interface Skipped {
  text: string;
  reason: string;
  /** All of a link that is of a kind for another program, since `text` may be cut short. */
  link?: string;
}

export interface ReadResult {
  requests: AddRequest[];
  skipped: Skipped[];
  /** The links came as one thing, such as a pattern. */
  batch?: Batch;
}

export type Fields = Omit<AddRequest, "url" | "mirrors">;

/** How many times the largest input its requests may weigh, once patterns have copied headers. */
const MAX_GROWTH = 4;
const KNOWN_START = new RegExp(`^${ANY_SCHEME}://`, "i");
const UNKNOWN_ENCODING = "It holds characters in an unknown encoding. Save the file as UTF-8.";

/** Package indexes publish a file's hash after its link, as `#sha256=HEX`. */
function checksumIn(fragment: string): Checksum | undefined {
  const [, label, hex] = /^#([\w-]+)=(\w+)$/.exec(fragment.toLowerCase()) ?? [];
  return label
    ? checksumSchema.safeParse({ algorithm: algorithmNamed(label), hex }).data
    : undefined;
}

/** The link as a request will spell it, or why it cannot be one. */
function spelled(link: string): URL | string {
  if (link.includes(UNREADABLE)) return UNKNOWN_ENCODING;
  const url = parseLink(link);
  if (typeof url === "string") {
    const malformed = KNOWN_START.test(link) && !URL.canParse(link);
    return malformed ? BAD_HOST : url;
  }
  // Percent-encoding can take a link past the longest allowed.
  return url.href === link ? url : (linkFault(url.href) ?? url);
}

/** Gathers what the readers find: checks each link, points out repeats, and holds the limits. */
export class Collector {
  readonly requests: AddRequest[] = [];
  readonly skipped: Skipped[] = [];
  readonly #seen = new Set<string>();
  #count = 0;
  #characters = 0;
  #firstPattern: { text: string; links: number } | undefined;

  /** Has a batch when one pattern has given all the links. */
  get result(): ReadResult {
    const { requests, skipped } = this;
    const pattern = this.#firstPattern;
    const batch = pattern && requests.length <= pattern.links && batchOfPattern(pattern.text);
    return { requests, skipped, ...(batch && { batch }) };
  }

  /** The links that a pattern stands for; they are not added yet. */
  expand(text: string): string[] {
    const links = expandPattern(text);
    if (links.length > 1) this.#firstPattern ??= { text, links: links.length };
    return links;
  }

  /**
   * Adds links that share `fields`; if working those out throws, the links are skipped.
   * `mirrors` holds the mirrors of each link in turn.
   */
  add(links: readonly string[], fields?: () => Fields, mirrors: string[][] = []): void {
    checkCount((this.#count += links.length));
    let shared: Fields | undefined;
    for (const [index, link] of links.entries()) {
      const url = this.#parse(link);
      if (!url) continue;
      try {
        shared ??= checked(url, fields?.() ?? {});
      } catch (error) {
        if (!(error instanceof SluiceError)) throw error;
        for (const rest of links.slice(index)) this.note(rest, error.message);
        return;
      }
      this.#keep(link, url, shared, mirrors[index] ?? []);
    }
  }

  /** As `add`, for a link that has neither a fragment nor anything beside it, as in most long lists. */
  addBare(link: string): void {
    checkCount(++this.#count);
    const parsed = this.#parse(link);
    const url = parsed && asTyped(link, parsed);
    if (url && this.#isNew(link, url)) this.requests.push({ url });
  }

  /** Leaves a link out. */
  skip(text: string, reason: string): void {
    checkCount(++this.#count);
    this.note(text, reason);
  }

  /** Reports something that was left out of a link that has already been counted. */
  note(text: string, reason: string): void {
    this.skipped.push({ text: excerpt(text), reason });
  }

  #weigh(text: string): void {
    checkSize((this.#characters += text.length) / MAX_GROWTH);
  }

  #parse(link: string): URL | undefined {
    this.#weigh(link);
    const url = spelled(link);
    if (typeof url !== "string") return url;
    this.skipped.push({ text: excerpt(link), reason: url, ...(isForeign(link) && { link }) });
    return undefined;
  }

  #isNew(link: string, key: string): boolean {
    const isNew = !this.#seen.has(key);
    if (isNew) this.#seen.add(key);
    else this.note(link, "It is listed more than once.");
    return isNew;
  }

  #keep(link: string, parsed: URL, fields: Fields, others: string[]): void {
    this.#weigh(JSON.stringify(fields));
    const [url = ""] = asTyped(link, parsed).split("#", 1);
    const { subfolders = [], name, body } = fields;
    const isBare = subfolders.length === 0 && !name && !body;
    if (!this.#isNew(link, isBare ? url : [url, ...subfolders, name, body].join("\n"))) return;
    const checksum = checksumIn(parsed.hash);
    const mirrors = others.slice(0, MAX_MIRRORS).flatMap((other) => {
      const mirror = this.#parse(other);
      return mirror ? asTyped(other, mirror) : [];
    });
    this.requests.push({
      url,
      ...(mirrors.length > 0 && { mirrors }),
      ...(checksum && { checksum }),
      ...fields,
    });
  }
}

function checked(url: URL, fields: Fields): Fields {
  const names = [fields.name, ...(fields.subfolders ?? [])];
  if (names.some((name) => name?.includes(UNREADABLE)))
    throw new SluiceError("bad-input", UNKNOWN_ENCODING);
  if (Object.keys(fields).length > 0) validate(addRequestSchema, { ...fields, url: url.href });
  return fields;
}
