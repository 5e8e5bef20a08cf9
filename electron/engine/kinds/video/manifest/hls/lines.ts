// The grammar that master and media playlists share (RFC 8216, 4.1 and 4.2).
import { linesOf } from "../../../../../../shared/links/decode";
import { percentDecode } from "../../../../../../shared/text";
import { badManifest, quoted } from "../errors";
import { MAX_SEGMENTS, checkLimit } from "../limits";
import { checkExpandedLength } from "../links";

export type Attributes = ReadonlyMap<string, string>;

export interface Line {
  /** Without its `#`. A link has none. */
  tag?: string;
  value: string;
}

/** The tags whose values may hold variables and are read. */
const WITH_VARIABLES = /^EXT-X-(?:STREAM-INF|MEDIA|MAP|KEY|SESSION-KEY|SESSION-DATA)$/;

export function attributesOf(list: string): Attributes {
  const attributes = new Map<string, string>();
  // The value is optional, so that every attempt succeeds and no text is scanned twice.
  const pairs = list.matchAll(/([\w-]+)\s*(?:=\s*(?:"([^"]*)"|([^,]*)))?/g);
  for (const [, name = "", inQuotes, bare] of pairs) {
    const value = inQuotes ?? bare;
    if (value !== undefined) attributes.set(name.toUpperCase(), value.trim());
  }
  return attributes;
}

export function checkHeader(text: string): void {
  for (const line of linesOf(text)) {
    const trimmed = line.trim();
    if (trimmed.startsWith("#EXTM3U")) return;
    if (trimmed && (!trimmed.startsWith("#") || trimmed.startsWith("#EXT"))) break;
  }
  throw badManifest("That is not an HLS playlist: it does not begin with #EXTM3U.");
}

/** Counts before any link is resolved, so that a refusal is quick. */
export function checkSegmentCount(text: string): void {
  const link = /^[^\S\n]*[^#\s]/gm;
  for (let count = 1; link.test(text); count++) checkLimit(count, MAX_SEGMENTS, "segments");
}

function queryParameter(link: string, name: string): string | undefined {
  const pairs = URL.parse(link)?.search.slice(1).split("&");
  const pair = pairs?.find((each) => each.startsWith(`${name}=`));
  return pair && percentDecode(pair.slice(name.length + 1));
}

/** EXT-X-DEFINE, from the second edition of RFC 8216 (4.3 and 4.4.2.3). */
export class Variables {
  readonly values = new Map<string, string>();
  readonly #base: string;
  readonly #imported?: Attributes;
  #expanded = 0;

  constructor(base: string, imported?: Attributes) {
    this.#base = base;
    this.#imported = imported;
  }

  define(attributes: Attributes): void {
    const name = attributes.get("NAME");
    const imported = attributes.get("IMPORT");
    const parameter = attributes.get("QUERYPARAM");
    if (name) this.#set(name, this.substitute(attributes.get("VALUE") ?? ""));
    else if (imported) this.#set(imported, this.#imported?.get(imported));
    else if (parameter) this.#set(parameter, queryParameter(this.#base, parameter));
  }

  substitute(text: string): string {
    return text.replace(/\{\$([\w-]+)\}/g, (_, name: string) => {
      const value = this.values.get(name);
      if (value === undefined) throw this.#missing(name);
      checkExpandedLength((this.#expanded += value.length));
      return value;
    });
  }

  #set(name: string, value: string | undefined): void {
    if (value === undefined) throw this.#missing(name);
    this.values.set(name, value);
  }

  #missing(name: string): Error {
    return badManifest(`The playlist needs the variable ${quoted(name)}, which has no value.`);
  }
}

/** Tags and links with their variables filled in. Comments and blank lines are left out. */
export function* playlistLines(text: string, variables: Variables): Generator<Line> {
  for (const untrimmed of linesOf(text)) {
    const line = untrimmed.trim();
    if (line.startsWith("#EXT")) {
      const colon = line.indexOf(":");
      const tag = line.slice(1, colon < 0 ? undefined : colon).trim();
      const value = colon < 0 ? "" : line.slice(colon + 1).trim();
      if (tag === "EXT-X-DEFINE") variables.define(attributesOf(value));
      else yield { tag, value: WITH_VARIABLES.test(tag) ? variables.substitute(value) : value };
    } else if (line && !line.startsWith("#")) yield { value: variables.substitute(line) };
  }
}
