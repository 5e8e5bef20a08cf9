import type { VideoOffer, VideoOption } from "../../shared/video";
import { bitRate } from "../format";

/** One line of the dialog. */
export interface Entry {
  /** What a `VideoChoice` calls it. */
  key: string;
  name: string;
  detail: string;
  size: number | null;
  drm: string | null;
  isChosen: boolean;
}

/** An offer as a person chooses from it. */
export interface VideoMenu {
  pictures: (Entry & { height: number | null })[];
  sounds: Entry[];
  subtitles: Entry[];
  /** There is a picture, and sound that can be had without it. */
  hasAudioOnly: boolean;
}

const CODECS: [RegExp, string][] = [
  [/\bavc/, "H.264"],
  [/\b(hvc|hev)/, "HEVC"],
  [/\bdvh/, "Dolby Vision"],
  [/\bvp0?9/, "VP9"],
  [/\bvp0?8/, "VP8"],
  [/\bav01/, "AV1"],
];
const SOUND_CODEC = /mp4a|[ae]c-[34]|opus|flac|vorbis|mp3/i;
const USUAL_FRAME_RATE = 30;

const languages = new Intl.DisplayNames("en", { type: "language", languageDisplay: "standard" });

function languageName(tag: string | null): string {
  if (!tag || tag === "und") return "";
  try {
    return languages.of(tag) ?? tag;
  } catch {
    return tag;
  }
}

function pictureOf(option: VideoOption): VideoMenu["pictures"][number] {
  const { id, height, frameRate, bandwidth, codecs, size, drm, isChosen } = option;
  const detail = [
    frameRate && frameRate > USUAL_FRAME_RATE && `${Math.round(frameRate)} fps`,
    CODECS.find(([pattern]) => pattern.test(codecs ?? ""))?.[1],
    bandwidth && bitRate(bandwidth),
  ]
    .filter(Boolean)
    .join(" · ");
  return { key: id, name: height ? `${height}p` : "Video", detail, height, size, drm, isChosen };
}

/** A language comes at several rates, of which the engine takes the one that suits the picture. */
function languagesOf(options: readonly VideoOption[]): Entry[] {
  const alike = new Map<string, [VideoOption, ...VideoOption[]]>();
  for (const option of options) {
    const key = JSON.stringify([option.language, option.label]);
    if (!alike.get(key)?.push(option)) alike.set(key, [option]);
  }
  const leaders = [...alike.values()].map(
    (group) =>
      group.find(({ isChosen }) => isChosen) ??
      group.filter(({ drm }) => !drm).sort((a, b) => (b.size ?? 0) - (a.size ?? 0))[0] ??
      group[0],
  );
  return leaders.map((option, index) => {
    const { id, language, label, size, drm, isChosen } = option;
    const isAlone = (field: "language" | "label"): boolean =>
      leaders.every((other) => other === option || other[field] !== option[field]);
    const spoken = languageName(language);
    const name = label || spoken || `Track ${index + 1}`;
    // An id belongs to one picture's group, so it is the last resort.
    const key = (isAlone("language") && language) || (isAlone("label") && label) || id;
    return { key, name, detail: spoken === name ? "" : spoken, size, drm, isChosen };
  });
}

export function menuOf({ options }: VideoOffer): VideoMenu {
  const ofKind = (wanted: VideoOption["kind"]): VideoOption[] =>
    options.filter(({ kind }) => kind === wanted);
  const [pictures, sounds] = [ofKind("video"), ofKind("audio")];
  const mayHaveSound = ({ codecs, drm }: VideoOption): boolean =>
    !drm && (codecs === null || SOUND_CODEC.test(codecs));
  return {
    pictures: pictures.map(pictureOf),
    sounds: languagesOf(sounds),
    subtitles: languagesOf(ofKind("subtitles")),
    hasAudioOnly:
      pictures.length > 0 &&
      (sounds.length > 0 ? sounds.some(isFree) : pictures.some(mayHaveSound)),
  };
}

export const isFree = ({ drm }: { drm: string | null }): boolean => drm === null;

/** Audio only does not count: nearly every video has it, and few people want to be asked. */
export const isWorthAsking = ({ pictures, sounds, subtitles }: VideoMenu): boolean =>
  pictures.filter(isFree).length > 1 || sounds.filter(isFree).length > 1 || subtitles.some(isFree);
