import type { ByteRange } from "../../../../../shared/ranges";

/** Bytes at an HTTP(S) link, which is absolute. */
export interface Resource {
  url: string;
  range?: ByteRange;
  /**
   * They are encrypted with AES-128 in CBC mode. `iv` is 32 hex digits, and is filled in where it
   * is implied. `url` may be a `data:` link, which is the key itself.
   */
  key?: { url: string; iv: string };
}

/** Times are in seconds. */
export interface Segment extends Resource {
  /**
   * Rises from segment to segment, and stays the same when a live manifest is read again. In HLS
   * it rises by one. In DASH it is the start in milliseconds, and gaps show in `start`.
   */
  sequence: number;
  duration: number;
  /** Where it belongs in the presentation. HLS does not say. */
  start?: number;
  /** The timestamp inside the media that belongs at `start`. */
  mediaStart?: number;
  /** Rises at a discontinuity or period, by any amount, alike for every rendition and reading. */
  period: number;
  init?: Resource;
  /** The manifest says that it does not exist. */
  isGap?: boolean;
  /** A file that holds a whole period and its own header, and so may be of any size. */
  isWholeFile?: boolean;
}

export interface Timeline {
  segments: Segment[];
  /** One more that may exist: ffmpeg rounds a total down, and so hides a last sliver from a template. */
  tail?: Segment;
  /** More segments may follow, and it is worth reading again after `refreshMs`. */
  live?: { refreshMs: number; keepsAll: boolean };
}

export interface Rendition {
  /** Unique in its manifest. It holds nothing that changes between two readings, such as a token. */
  id: string;
  /** A `video` may have its sound in it. So may a playlist that does not say what it holds. */
  kind: "video" | "audio" | "subtitles";
  height?: number;
  frameRate?: number;
  /** Bits a second, on average where the manifest says. For an HLS variant, its audio is included. */
  bandwidth?: number;
  codecs?: string;
  language?: string;
  label?: string;
  isDefault?: boolean;
  /** The group that it belongs to, and for a variant those that go with it. None means any. */
  group?: string;
  audioGroup?: string;
  subtitleGroup?: string;
  /** The DRM system that locks it, by name. */
  drm?: string;
  /** The link of its playlist, or its segments. Null is audio that lies in its group's variants. */
  source: string | (() => Timeline) | null;
}

export interface Manifest {
  format: "HLS" | "DASH";
  title?: string;
  duration?: number;
  renditions: Rendition[];
  /** What an HLS master defines for its playlists to import. */
  variables?: ReadonlyMap<string, string>;
}
