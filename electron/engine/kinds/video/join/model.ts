import type { ByteRange } from "../../../../../shared/ranges";

export type Container = "mp4" | "mkv" | "webm";

/** One rendition's run of segments. */
export interface JoinTrack {
  /** What is taken from it. `both` takes whichever of picture and sound it turns out to have. */
  takes: "video" | "audio" | "both" | "subtitles";
  language?: string;
  label?: string;
}

export interface JoinPlan {
  /** The file that the pieces lie in. It grows while they are joined. */
  source: string;
  target: string;
  /** By default MP4, or what the codecs call for. */
  container?: Container;
  /** The target is to be playable at any moment. */
  isLive: boolean;
  tracks: JoinTrack[];
}

/** A whole, decrypted segment. Times are in seconds. */
export interface Piece {
  /** Its bytes are these stretches of the source, one after the other. Only a whole file has several. */
  spans: ByteRange[];
  init?: ByteRange;
  /** By the manifest, with gaps counted. For live HLS, tracks may count from different moments. */
  start: number;
  duration: number;
  /** The timestamp inside the media that belongs at `start`, where the manifest says. */
  mediaStart?: number;
  period: number;
  /** Segments are missing just before it. */
  followsGap?: boolean;
}

export interface Joined {
  size: number;
  container: Container;
  hasVideo: boolean;
  duration: number;
  /** WebVTT on the joined file's clock, for each track of subtitles in turn. */
  subtitles: string[];
  /** What the user should know, in whole sentences. */
  warnings: string[];
}

/** Joins pieces in a worker as they arrive. */
export interface Joiner {
  /** Each track's pieces come in order. This never waits. */
  feed(track: number, piece: Piece): void;
  /** The track has no more pieces. */
  end(track: number): void;
  /** Resolves once every track has ended and the target is whole and synced. */
  readonly done: Promise<Joined>;
  /** How much of what has been fed is joined, from 0 to 1. */
  readonly fraction: number;
  /** Resolves once the worker has let go of both files. */
  stop(): Promise<void>;
}
