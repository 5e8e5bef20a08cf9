import type {
  AudioCodec,
  EncodedAudioPacketSource,
  EncodedVideoPacketSource,
  VideoCodec,
} from "mediabunny";
import type { Piece } from "./model";

export type Medium = "video" | "audio";

export const NAMES: Record<Medium, string> = { video: "picture", audio: "sound" };

/** WebCodecs' types, as mediabunny has them. */
type ConfigOf<Source extends { add(...args: never[]): unknown }> = NonNullable<
  NonNullable<Parameters<Source["add"]>[1]> extends { decoderConfig?: infer Config }
    ? Config
    : never
>;

export interface VideoFormat {
  medium: "video";
  codec: VideoCodec;
  config: ConfigOf<EncodedVideoPacketSource>;
  rotation?: 0 | 90 | 180 | 270;
  isFromWebm?: boolean;
}

export interface AudioFormat {
  medium: "audio";
  codec: AudioCodec;
  config: ConfigOf<EncodedAudioPacketSource>;
  isFromWebm?: boolean;
}

export type Format = VideoFormat | AudioFormat;

/** A coded picture or stretch of sound, as a container wants it. Times are in seconds. */
export interface Frame {
  data: Uint8Array;
  /** When it is presented, by the clock of its media. */
  time: number;
  duration: number;
  isKey: boolean;
  format: Format;
  /** The piece that it begins in. */
  piece: Piece;
  /** How long before a key frame the pictures that follow it are shown, in an open GOP. */
  lead?: number;
  /** Its media has no timestamps, so `time` is the manifest's. */
  isUnclocked?: boolean;
  /** How much of it, and after it, an edit list hides. */
  hidden?: number;
}

/** Takes one medium out of pieces that are packaged alike. Frames come in decoding order. */
export interface Demuxer {
  read(piece: Piece): AsyncIterable<Frame[]>;
  /** What was held back in case the next piece went on with it. */
  flush(): Promise<Frame[]>;
}

export type Warn = (sentence: string) => void;

const WRAP = 2 ** 33 / 90_000;

/** MPEG's clock has 33 bits (ISO 13818-1 §2.4.3.7). Of the times it may mean, the nearest to `near`. */
export const unwrapped = (time: number, near: number): number =>
  time - Math.round((time - near) / WRAP) * WRAP;
