// What HLS and DASH describe alike.
import type { ByteRange } from "../../../../../shared/ranges";
import { badValue } from "./errors";
import type { Rendition } from "./model";

/** By the first part of a codec's name (RFC 6381). */
const CODECS: [Rendition["kind"], RegExp][] = [
  ["video", /^(?:avc[1-4]|hvc1|hev1|dv[ah][1ev]|dav1|av0?1|vp0?[89]|vvc1|vvi1|mp4v|theora)\b/i],
  ["audio", /^(?:mp4a|[ae]c-[34]|opus|vorbis|flac|alac|mp3|dts[celhx]|mh[am][12]|iamf)\b/i],
  ["subtitles", /^(?:wvtt|stpp|tx3g)\b/i],
];

export const codecsIn = (codecs = ""): string[] =>
  codecs.split(",", 16).flatMap((codec) => codec.trim() || []);

export const kindOfCodec = (codec: string): Rendition["kind"] | undefined =>
  CODECS.find(([, pattern]) => pattern.test(codec))?.[0];

/** For figures that only describe, where nonsense is as good as none. */
export function positive(text: string | undefined): number | undefined {
  const value = Number(text);
  return value > 0 && value <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

/** For figures that decide which bytes are fetched. */
export function wholeNumber(name: string, text: string): number {
  if (!/^\d+$/.test(text) || !Number.isSafeInteger(Number(text))) throw badValue(name, text);
  return Number(text);
}

export function byteRange(start: number, length: number, text: string): ByteRange {
  if (length <= 0 || !Number.isSafeInteger(start + length)) throw badValue("byte range", text);
  return [start, start + length];
}

/** Keeps a manifest from having itself read without pause, or never again. */
export const refreshMs = (seconds: number): number =>
  Math.round(Math.min(Math.max(seconds, 0.5), 30) * 1000);

/** Joins what tells a rendition from others into an id, and numbers those that are alike. */
export function idMaker(): (...traits: (string | number | undefined)[]) => string {
  const seen = new Map<string, number>();
  return (...traits) => {
    const id = traits
      .flatMap((trait) => (trait ? String(trait).slice(0, 200).replaceAll("#", "_") : []))
      .join("/");
    const count = (seen.get(id) ?? 0) + 1;
    seen.set(id, count);
    return count === 1 ? id : `${id}#${count}`;
  };
}
