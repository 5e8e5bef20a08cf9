import type { ByteRange } from "../../../../../../shared/ranges";
import { badManifest, badValue, cutShort } from "../errors";
import { linkResolver } from "../links";
import type { Resource, Segment, Timeline } from "../model";
import { byteRange, positive, refreshMs, wholeNumber } from "../values";
import { Keys, keyOf } from "./keys";
import { Variables, attributesOf, checkHeader, checkSegmentCount, playlistLines } from "./lines";
import type { Attributes, Line } from "./lines";

export interface MediaPlaylist {
  timeline: Timeline;
  drm?: string;
}

/** What the tags before a link have said about its segment. */
interface Entry {
  duration?: number;
  range?: string;
  isGap?: boolean;
}

const PLAINLY_WHOLE = /^#EXT-X-ENDLIST|^[^#].*\.(?:ts|m4[sav]|mp[34]|aac|[ae]c3|(?:web)?vtt)$/i;

/** `length[@offset]` (RFC 8216, 4.3.2.2). */
function rangeOf(text: string, impliedOffset: () => number): ByteRange {
  const [length = "", offset] = text.split("@", 2).map((part) => part.trim());
  const start = offset === undefined ? impliedOffset() : wholeNumber("byte range", offset);
  return byteRange(start, wholeNumber("byte range", length), text);
}

function durationOf(extinf: string): number {
  const duration = Number.parseFloat(extinf);
  if (!(duration >= 0 && duration < 2 ** 32)) throw badValue("segment duration", extinf);
  return duration;
}

/** The same file may be signed anew for each of its ranges. */
const withoutQuery = (link: string): string | undefined => link.split("?", 1)[0];

class MediaReader {
  readonly #resolve: (reference: string) => string;
  readonly #keys: Keys;
  readonly #segments: Segment[] = [];
  #entry: Entry = {};
  #init?: Resource;
  #firstSequence = 0;
  #firstPeriod = 0;
  #discontinuities = 0;
  #targetDuration?: number;
  #type?: string;
  #hasEnded = false;

  constructor(base: string) {
    const resolve = linkResolver();
    this.#resolve = (reference) => resolve(reference, base);
    this.#keys = new Keys(this.#resolve);
  }

  get #sequence(): number {
    return this.#firstSequence + this.#segments.length;
  }

  read({ tag, value }: Line): void {
    const isHeader = this.#segments.length === 0 && value !== "";
    switch (tag) {
      case undefined:
        return this.#addSegment(this.#resolve(value));
      case "EXTINF":
        this.#entry.duration = durationOf(value);
        break;
      case "EXT-X-BYTERANGE":
        this.#entry.range = value;
        break;
      case "EXT-X-GAP":
        this.#entry.isGap = true;
        break;
      case "EXT-X-DISCONTINUITY":
        this.#discontinuities++;
        break;
      case "EXT-X-KEY":
        return this.#keys.declare(keyOf(attributesOf(value)));
      case "EXT-X-FAXS-CM":
        this.#keys.drm = "Adobe Primetime";
        break;
      case "EXT-X-MAP":
        return this.#setInit(attributesOf(value));
      case "EXT-X-MEDIA-SEQUENCE":
        if (isHeader) this.#firstSequence = wholeNumber("media sequence", value);
        break;
      case "EXT-X-DISCONTINUITY-SEQUENCE":
        if (isHeader) this.#firstPeriod = wholeNumber("discontinuity sequence", value);
        break;
      case "EXT-X-TARGETDURATION":
        this.#targetDuration = positive(value);
        break;
      case "EXT-X-PLAYLIST-TYPE":
        this.#type = value.toUpperCase();
        break;
      case "EXT-X-ENDLIST":
        this.#hasEnded = true;
        this.#entry = {};
        break;
      case "EXT-X-I-FRAMES-ONLY":
      case "EXT-X-IMAGES-ONLY":
        throw badManifest("The playlist holds only still pictures for seeking, not the video.");
      case "EXT-X-SKIP":
        throw badManifest("The playlist is only an update to another, and leaves segments out.");
    }
  }

  /** `unterminated` is a last line that has no line break, and so may have lost its end. */
  finish(unterminated: string): MediaPlaylist {
    const segments = this.#segments;
    const isFinished = this.#hasEnded || this.#type === "VOD";
    if (this.#entry.duration !== undefined || this.#entry.range !== undefined) throw cutShort();
    if (unterminated && !this.#hasEnded && !PLAINLY_WHOLE.test(unterminated)) {
      if (isFinished) throw cutShort();
      // The next reading brings it.
      if (!unterminated.startsWith("#")) segments.pop();
    }
    // A live stream may be yet to begin.
    if (segments.length === 0 && (isFinished || !this.#targetDuration)) {
      throw badManifest("The playlist has no segments.");
    }
    const timeline: Timeline = { segments };
    if (!isFinished) {
      const seconds = this.#targetDuration ?? segments.at(-1)?.duration ?? 0;
      timeline.live = { refreshMs: refreshMs(seconds), keepsAll: this.#type === "EVENT" };
    }
    return { timeline, drm: this.#keys.drm };
  }

  #resource(url: string, range: ByteRange | undefined): Resource {
    const key = this.#keys.keyFor(this.#sequence);
    return { url, ...(range && { range }), ...(key && { key }) };
  }

  #setInit(map: Attributes): void {
    const uri = map.get("URI");
    const range = map.get("BYTERANGE");
    if (!uri) throw badManifest("The playlist has an EXT-X-MAP without a link.");
    this.#init = this.#resource(this.#resolve(uri), range ? rangeOf(range, () => 0) : undefined);
  }

  #impliedOffset(url: string): number {
    const previous = this.#segments.at(-1);
    if (!previous) return 0;
    if (previous.range && withoutQuery(previous.url) === withoutQuery(url)) {
      return previous.range[1];
    }
    throw badManifest("The playlist has a byte range that does not say where it starts.");
  }

  #addSegment(url: string): void {
    const { duration = this.#targetDuration, range, isGap } = this.#entry;
    const sequence = this.#sequence;
    if (duration === undefined) throw badManifest("The playlist has a segment without a duration.");
    if (!Number.isSafeInteger(sequence)) throw badValue("media sequence", String(sequence));
    const bytes = range === undefined ? undefined : rangeOf(range, () => this.#impliedOffset(url));
    const period = this.#firstPeriod + this.#discontinuities;
    const segment: Segment = { sequence, duration, period, ...this.#resource(url, bytes) };
    if (this.#init) segment.init = this.#init;
    if (isGap) segment.isGap = true;
    this.#segments.push(segment);
    this.#entry = {};
  }
}

/** Reads a media playlist (RFC 8216, 4.3.2 and 4.3.3). Low-latency parts are passed over. */
export function readMedia(text: string, base: string, imported?: Attributes): MediaPlaylist {
  checkHeader(text);
  if (text.includes("#EXTINF") && !text.includes("#EXT-X-")) {
    throw badManifest("That is a list of songs or channels, not an HLS playlist.");
  }
  checkSegmentCount(text);
  const reader = new MediaReader(base);
  for (const line of playlistLines(text, new Variables(base, imported))) reader.read(line);
  return reader.finish(text.slice(text.lastIndexOf("\n") + 1).trim());
}
