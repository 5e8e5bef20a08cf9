import { drmName } from "../drm";
import { badManifest, badValue, quoted } from "../errors";
import { checkLimit } from "../limits";
import { checkLinkLength } from "../links";
import type { Resource } from "../model";
import type { Attributes } from "./lines";

const MAX_KEY_FORMATS = 32;

const methodOf = (key: Attributes): string => key.get("METHOD")?.toUpperCase() ?? "";
const formatOf = (key: Attributes): string => key.get("KEYFORMAT")?.toLowerCase() || "identity";
const schemeOf = (key: Attributes): string => /^\w{1,8}:/.exec(key.get("URI") ?? "")?.[0] ?? "";
const systemOf = (keys: Attributes[]): string | undefined =>
  drmName(keys.flatMap((key) => [formatOf(key), schemeOf(key)]));

const isPlain = (key: Attributes): boolean =>
  methodOf(key) === "AES-128" && formatOf(key) === "identity" && !systemOf([key]);

/** What locks media that has these keys to choose from, unless one of them is open to all. */
export function drmOf(keys: Attributes[]): string | undefined {
  const real = keys.filter((key) => methodOf(key) !== "NONE");
  const [first] = real;
  if (!first || real.some(isPlain)) return undefined;
  const name = systemOf(real) ?? /^SAMPLE-AES(?:-CTR|-CENC)?$/.exec(methodOf(first))?.[0];
  if (name) return name;
  if (formatOf(first) !== "identity") return quoted(formatOf(first));
  throw badManifest(
    `The video is encrypted by a method that Sluice does not know: ${quoted(methodOf(first))}.`,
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
  readonly #byFormat = new Map<string, Attributes>();
  #plain?: { url: string; iv?: string };
  #hasChanged = false;

  constructor(resolve: (reference: string) => string) {
    this.#resolve = resolve;
  }

  declare(key: Attributes): void {
    // Media has one method, so the keys of earlier media do not outlive a change of it.
    const isOutdated = (old: Attributes): boolean =>
      methodOf(key) === "NONE" || (!this.#hasChanged && methodOf(old) !== methodOf(key));
    for (const [format, old] of this.#byFormat) if (isOutdated(old)) this.#byFormat.delete(format);
    if (methodOf(key) !== "NONE") this.#byFormat.set(formatOf(key), key);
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
    this.#plain = plain && { url: this.#linkOf(plain), iv: explicitIv(plain.get("IV")) };
  }

  #linkOf(key: Attributes): string {
    const uri = key.get("URI");
    if (!uri) throw badManifest("The playlist is encrypted, but does not say where its key is.");
    checkLinkLength(uri.length);
    // A data: link is the key itself, and names no place.
    return /^data:/i.test(uri) ? `data:${uri.slice(5)}` : this.#resolve(uri);
  }
}
