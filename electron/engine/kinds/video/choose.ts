import { SluiceError } from "../../../../shared/problems";
import type { VideoChoice } from "../../../../shared/video";
import type { TrackRecord } from "../../store/details";
import type { Manifest, Rendition } from "./manifest/model";

export const bestFirst = (a: Rendition, b: Rendition): number =>
  (b.height ?? 0) - (a.height ?? 0) || (b.bandwidth ?? 0) - (a.bandwidth ?? 0);

/** `eng` and `EN` are both `en`. */
function canonical(language: string): string {
  try {
    return Intl.getCanonicalLocales(language.replaceAll("_", "-"))[0] ?? language;
  } catch {
    return language.toLowerCase();
  }
}

function named(renditions: readonly Rendition[], name: string, what: string): Rendition {
  const wanted = canonical(name);
  const tests: ((rendition: Rendition) => boolean)[] = [
    ({ id }) => id === name,
    ({ language = "" }) => canonical(language) === wanted,
    ({ label }) => label?.toLowerCase() === name.toLowerCase(),
    ({ language = "" }) => canonical(language).split("-")[0] === wanted.split("-")[0],
  ];
  const [found] = tests.flatMap((fits) => renditions.filter(fits));
  if (found) return found;
  const others = new Set(renditions.flatMap(({ language, label }) => language ?? label ?? []));
  const offer =
    others.size > 0 ? `It has ${[...others].slice(0, 30).join(", ")}.` : "It names no languages.";
  throw new SluiceError("not-found", `The video has no ${what} in ${name}. ${offer}`);
}

/** Those that some names ask for. `renditions` come most preferred first. */
function pick(
  renditions: readonly Rendition[],
  names: readonly string[],
  what: string,
): Rendition[] {
  const isFirstOfItsKind = (one: Rendition): boolean =>
    renditions.find(({ language, label }) => language === one.language && label === one.label) ===
    one;
  return [
    ...new Set(
      names.flatMap((name) =>
        name === "all" ? renditions.filter(isFirstOfItsKind) : named(renditions, name, what),
      ),
    ),
  ];
}

function pictureOf(
  pictures: readonly Rendition[],
  { quality = "best", variant }: VideoChoice,
): Rendition | undefined {
  const exact = pictures.find(({ id }) => id === variant);
  if (exact || quality === "best") return exact ?? pictures[0];
  const fitting =
    typeof quality === "number" && pictures.find(({ height }) => (height ?? Infinity) <= quality);
  return fitting || pictures.at(-1);
}

/** The default comes first; failing that the first language listed, at its best. */
function preferredFirst(renditions: readonly Rendition[], isFrugal: boolean): Rendition[] {
  const rank = ({ language }: Rendition): number =>
    renditions.findIndex((other) => other.language === language);
  return renditions.toSorted(
    (a, b) =>
      Number(!!b.isDefault) - Number(!!a.isDefault) ||
      rank(a) - rank(b) ||
      (isFrugal ? bestFirst(b, a) : bestFirst(a, b)),
  );
}

const trackOf = ({ id, language, label }: Rendition, takes: TrackRecord["takes"]): TrackRecord => ({
  id,
  takes,
  language,
  label,
});

/** The renditions that a choice comes to, the leading one first. */
export function choose({ format, renditions }: Manifest, choice: VideoChoice): TrackRecord[] {
  const ofKind = (wanted: Rendition["kind"]): Rendition[] => {
    const all = renditions.filter(({ kind }) => kind === wanted);
    return all.every(({ drm }) => drm) ? all : all.filter(({ drm }) => !drm);
  };
  const isAudioOnly = choice.quality === "audio" && !choice.variant;
  const pictures = ofKind("video").sort(bestFirst);
  // Sound of its own is as good as the best picture's; sound inside a picture comes with the smallest.
  const picture =
    isAudioOnly && pictures[0]?.audioGroup ? pictures[0] : pictureOf(pictures, choice);
  const goesWith =
    (group: string | undefined) =>
    (other: Rendition): boolean =>
      format === "DASH" ||
      !picture ||
      (group !== undefined && other.group === group) ||
      (isAudioOnly && !group);
  const sounds = preferredFirst(
    ofKind("audio").filter(goesWith(picture?.audioGroup)),
    choice.quality === "worst",
  );
  const heard = choice.audio?.length ? pick(sounds, choice.audio, "sound") : sounds.slice(0, 1);
  const texts = preferredFirst(ofKind("subtitles").filter(goesWith(picture?.subtitleGroup)), false);
  const read = pick(texts, choice.subtitles ?? [], "subtitles");
  const separate = heard.filter(({ source }) => source !== null);
  const inside = heard.find(({ source }) => source === null);
  const isHeardInside = inside !== undefined || separate.length === 0;
  const lead = picture && (isHeardInside || !isAudioOnly) ? [picture] : [];
  const drm = [...lead, ...separate].find((rendition) => rendition.drm)?.drm;
  if (drm)
    throw new SluiceError(
      "drm",
      `The video is locked by DRM (${drm}), which Sluice does not undo.`,
    );
  if (lead.length + separate.length === 0)
    throw new SluiceError("bad-manifest", "The manifest lists no video or audio.");
  return [
    ...lead.map((own) => ({
      ...trackOf(own, isAudioOnly ? "audio" : isHeardInside ? "both" : "video"),
      language: inside?.language ?? own.language,
    })),
    ...separate.map((sound) => trackOf(sound, "audio")),
    ...read.map((text) => trackOf(text, "subtitles")),
  ];
}

export function qualityOf({ renditions }: Manifest, [lead]: readonly TrackRecord[]): string {
  const height = renditions.find(({ id }) => id === lead?.id)?.height;
  return lead?.takes === "audio" ? "Audio only" : height ? `${height}p` : "";
}

/** The bits a second of some tracks together; null where the manifest does not say. */
export function bandwidthOf(
  { format, renditions }: Manifest,
  tracks: readonly TrackRecord[],
): number | null {
  const rates = tracks.map((track) => renditions.find(({ id }) => id === track.id)?.bandwidth ?? 0);
  return rates[0] ? (format === "HLS" ? rates[0] : rates.reduce((sum, rate) => sum + rate)) : null;
}
