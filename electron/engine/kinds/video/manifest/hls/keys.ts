import { drmName } from "../drm";
import { badManifest, badValue, quoted } from "../errors";
import { checkLimit } from "../limits";
import { checkLinkLength } from "../links";
import type { Resource } from "../model";
import type { Attributes } from "./lines";

const MAX_KEY_FORMATS = 32;

export interface Key {
  method: string;
  format: string;
  /** The DRM system that hands it out. */
  system?: string;
  uri?: string;
  iv?: string;
}

export function keyOf(attributes: Attributes): Key {
  const method = attributes.get("METHOD")?.slice(0, 100).toUpperCase() ?? "";
  const format = attributes.get("KEYFORMAT")?.slice(0, 100).toLowerCase() || "identity";
  const uri = attributes.get("URI");
  const scheme = /^\w{1,8}:/.exec(uri ?? "")?.[0] ?? "";
  return { method, format, system: drmName([format, scheme]), uri, iv: attributes.get("IV") };
}

const isPlain = ({ method, format, system }: Key): boolean =>
  method === "AES-128" && format === "identity" && !system;

/** What locks media that has these keys to choose from, unless one of them is open to all. */
export function drmOf(keys: Key[]): string | undefined {
  const real = keys.filter(({ method }) => method !== "NONE");
  const [first] = real;
  if (!first || real.some(isPlain)) return undefined;
  const systems = new Set(real.flatMap(({ system }) => system ?? []));
  if (systems.size > 0) return [...systems].join(", ");
  if (/^SAMPLE-AES(?:-CTR|-CENC)?$/.test(first.method)) return first.method;
  if (first.format !== "identity") return quoted(first.format);
  throw badManifest(
    `The video is encrypted by a method that Sluice does not know: ${quoted(first.method)}.`,
  );
}

function explicitIv(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const digits = /^(?:0x)?([\da-f]{1,32})$/i.exec(text)?.[1];
  if (!digits) throw badValue("IV", text);
  return digits.toLowerCase().padStart(32, "0");
}

/** The keys in force at a point of a media playlist, one for each format (RFC 8216, 4.3.2.4). */
export class Keys {
  /** What locks any of the media so far. */
  drm?: string;
  readonly #resolve: (reference: string) => string;
  readonly #byFormat = new Map<string, Key>();
  #plain?: { url: string; iv?: string };
  #hasChanged = false;

  constructor(resolve: (reference: string) => string) {
    this.#resolve = resolve;
  }

  declare(key: Key): void {
    // Media has one method, so the keys of earlier media do not outlive a change of it.
    const isOutdated = (old: Key): boolean =>
      key.method === "NONE" || (!this.#hasChanged && old.method !== key.method);
    for (const [format, old] of this.#byFormat) if (isOutdated(old)) this.#byFormat.delete(format);
    if (key.method !== "NONE") this.#byFormat.set(key.format, key);
    checkLimit(this.#byFormat.size, MAX_KEY_FORMATS, "key formats");
    this.#hasChanged = true;
  }

  /** Without an IV, the media sequence number is one (RFC 8216, 5.2). */
  keyFor(sequence: number): Resource["key"] {
    if (this.#hasChanged && !this.drm) this.#choose();
    this.#hasChanged = false;
    if (!this.#plain) return undefined;
    return { url: this.#plain.url, iv: this.#plain.iv ?? sequence.toString(16).padStart(32, "0") };
  }

  #choose(): void {
    const keys = [...this.#byFormat.values()];
    const plain = keys.find(isPlain);
    if (!plain) this.drm = drmOf(keys);
    this.#plain = plain && { url: this.#linkOf(plain), iv: explicitIv(plain.iv) };
  }

  #linkOf({ uri }: Key): string {
    if (!uri) throw badManifest("The playlist is encrypted, but does not say where its key is.");
    checkLinkLength(uri.length);
    // A data: link is the key itself, and names no place.
    return /^data:/i.test(uri) ? `data:${uri.slice(5)}` : this.#resolve(uri);
  }
}
