import { SluiceError } from "../../shared/problems";
import type { VideoChoice } from "../../shared/video";
import { type Entry, isFree, type VideoMenu } from "./menu";

/** What is ticked in the dialog, by the keys of its entries. */
export interface Picks {
  /** Null is audio only. */
  picture: string | null;
  sounds: string[];
  subtitles: string[];
  /** As typed. */
  minutes: string;
}

function ticked(entries: readonly Entry[], names: readonly string[] = []): string[] {
  return entries
    .filter(isFree)
    .filter(({ key, isChosen }) => isChosen || names.includes(key) || names.includes("all"))
    .map(({ key }) => key);
}

export function picksOf(menu: VideoMenu, choice: VideoChoice): Picks {
  const pictures = menu.pictures.filter(isFree);
  const picture = pictures.find(({ isChosen }) => isChosen) ?? pictures[0];
  const sounds = ticked(menu.sounds, choice.audio);
  const usual = menu.sounds.find(isFree);
  return {
    picture: choice.quality === "audio" && !choice.variant ? null : (picture?.key ?? null),
    sounds: sounds.length === 0 && usual ? [usual.key] : sounds,
    subtitles: ticked(menu.subtitles, choice.subtitles),
    minutes: choice.seconds ? String(Number((choice.seconds / 60).toFixed(2))) : "",
  };
}

const isSameSet = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((key) => b.includes(key));

export const hasSameTracks = (a: Picks, b: Picks): boolean =>
  a.picture === b.picture && isSameSet(a.sounds, b.sounds) && isSameSet(a.subtitles, b.subtitles);

/** There is something to save, and sound wherever there is some to choose. */
export const isComplete = (menu: VideoMenu, { picture, sounds }: Picks): boolean =>
  menu.sounds.length > 0 ? sounds.length > 0 : picture !== null || menu.hasAudioOnly;

function readSeconds(minutes: string): number | undefined {
  const typed = minutes.trim().replace(",", ".");
  if (typed === "") return undefined;
  if (/^\d*\.?\d+$/.test(typed) && Number(typed) > 0) return Number(typed) * 60;
  throw new SluiceError("bad-input", "The length is a number of minutes, such as 90.");
}

/** What the user has not touched stays as it was said in `before`. */
export function choiceOf(menu: VideoMenu, before: VideoChoice, picks: Picks): VideoChoice {
  const first = picksOf(menu, before);
  const choice = { ...before };
  if (picks.picture === null && menu.pictures.length > 0) {
    Object.assign(choice, { quality: "audio", variant: undefined });
  } else if (picks.picture !== first.picture) {
    // The height serves if a later reading of the manifest has other ids.
    const height = menu.pictures.find(({ key }) => key === picks.picture)?.height;
    Object.assign(choice, { quality: height || undefined, variant: picks.picture });
  }
  if (!isSameSet(picks.sounds, first.sounds)) choice.audio = picks.sounds;
  if (!isSameSet(picks.subtitles, first.subtitles)) choice.subtitles = picks.subtitles;
  if (picks.minutes !== first.minutes) choice.seconds = readSeconds(picks.minutes);
  return choice;
}
