import type { BrowserLink } from "../../shared/browser";
import { extensionOf } from "../../shared/categories";
import { KiB } from "../../shared/units";
import type { Exchange } from "./exchange";
import { withoutHash } from "./links";

/** Below this, it is a page's own chime or the head of a stream. */
const MIN_FILE_BYTES = 100 * KiB;
const MAX_PARTS = 500;
const SEGMENT = /\.(?:ts|m4s|m4f|cmf[av])(?:\?|$)/i;

export type MediaKind = "HLS" | "DASH" | "video" | "audio";

export interface Media {
  /** The same for every request of it. */
  key: string;
  kind: MediaKind;
  link: BrowserLink;
  /** The link that the page gave, before any redirect. */
  source: string;
  name: string;
  size: number | null;
  frameId: number;
  /** The keys of what its playlist names. */
  parts: string[];
}

export const isStream = ({ kind }: { kind: MediaKind }): boolean =>
  kind === "HLS" || kind === "DASH";

/** Behind a media file's name, a query holds tokens and positions, unless it has an id. Elsewhere it may tell videos apart. */
export const keyOf = (url: string): string =>
  withoutHash(url).replace(
    /^([^?]*\.(?:m3u8|mpd|mp[34]|m4[av]|webm|aac))(\?.*)/i,
    (_, path: string, query: string) =>
      path + (/[?&](?:id|vid|video_?id)=[^&]*/i.exec(query)?.[0].replace("&", "?") ?? ""),
  );

export function mediaKindOf({ url, answer, purpose, hops }: Exchange): MediaKind | undefined {
  const { status, name, size } = answer;
  const type = answer.type ?? "";
  if (![200, 206, 304].includes(status) || hops.at(-1)?.method !== "GET") return undefined;
  if (type.endsWith("mpegurl") || extensionOf(name) === "m3u8") return "HLS";
  if (type === "application/dash+xml" || extensionOf(name) === "mpd") return "DASH";
  // What a script fetches are the pieces of a stream. A whole file is loaded by its player.
  if (purpose !== "media" || SEGMENT.test(url) || /mp2t|segment|^text\//.test(type))
    return undefined;
  if (size !== null && size < MIN_FILE_BYTES && status !== 304) return undefined;
  return type.startsWith("audio/") ? "audio" : "video";
}

/** What an HLS playlist names, but for that which is known as a segment by its ending. */
export function partsOf(playlist: string, base: string): string[] {
  const urls = [...playlist.matchAll(/^([^#\s].*?)\s*$|^#EXT.*?[:,]URI="([^"]*)"/gm)]
    .flatMap(([, line, attribute]) => URL.parse(line ?? attribute ?? "", base)?.href ?? [])
    .filter((url) => !SEGMENT.test(url));
  return [...new Set(urls.map(keyOf))].slice(0, MAX_PARTS);
}

export const isPartOf = (list: readonly Media[], { key, source }: Media): boolean =>
  list.some(
    (other) => other.key !== key && [key, keyOf(source)].some((own) => other.parts.includes(own)),
  );

/** The list once one of its playlists has been read: without those that turn out to be its parts. */
export const withParts = (list: readonly Media[], read: Media): Media[] =>
  list.some(({ key }) => key === read.key)
    ? list
        .filter((media) => !isPartOf([read], media))
        .map((media) => (media.key === read.key ? read : media))
    : [...list];
