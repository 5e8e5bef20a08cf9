import * as z from "zod/mini";
import { extensionOf } from "./categories";

const names = z.array(z.string()).check(z.maxLength(64));

/** What is wanted of a video. What is left out is the best picture, its usual sound, and no subtitles. */
export const videoChoiceSchema = z.partial(
  z.object({
    /** A number is the most lines that the picture may have. */
    quality: z.union([z.enum(["best", "worst", "audio"]), z.int().check(z.gte(1))]),
    /** The id of one picture, which goes before `quality`. */
    variant: z.string(),
    /** Languages, labels or ids, or `all`. */
    audio: names,
    subtitles: names,
    /** No more than this is taken. */
    seconds: z.number().check(z.positive()),
    /** A page is searched for the manifest that it plays. */
    searchesPage: z.boolean(),
  }),
);
export type VideoChoice = z.infer<typeof videoChoiceSchema>;

export interface VideoOption {
  id: string;
  kind: "video" | "audio" | "subtitles";
  height: number | null;
  frameRate: number | null;
  /** Bits a second. */
  bandwidth: number | null;
  codecs: string | null;
  language: string | null;
  label: string | null;
  /** An estimate. That of a picture includes its usual sound. */
  size: number | null;
  /** The DRM system that locks it. */
  drm: string | null;
  /** It is what the request's choice comes to. */
  isChosen: boolean;
}

/** What a manifest has to choose from. Pictures come best first. */
export interface VideoOffer {
  name: string;
  seconds: number | null;
  isLive: boolean;
  options: VideoOption[];
}

/** What a list shows of a video. */
export interface VideoSummary {
  /** Such as `1080p` or `Audio only`; empty when the manifest does not say. */
  quality: string;
  isLive: boolean;
  /** How much of it has arrived. */
  seconds: number;
}

export const MANIFEST_NOTICE = "This is a video's manifest, and not the video.";

export const namesManifest = (name: string): boolean => /^(m3u8|mpd)$/.test(extensionOf(name));

/** The container that a file's name asks for, if it is one that a video can be saved in. */
export function containerNamed(name: string): "mp4" | "mkv" | "webm" | undefined {
  const extension = extensionOf(name);
  if (/^(mp4|m4[abv]|mov)$/.test(extension)) return "mp4";
  return /^mk[av]$/.test(extension) ? "mkv" : /^web[am]$/.test(extension) ? "webm" : undefined;
}
