import { expect, test } from "vitest";
import { describe } from "../../renderer/list/describe";
import { isWorthAsking, menuOf } from "../../renderer/video/menu";
import { choiceOf, isComplete, picksOf } from "../../renderer/video/picks";
import type { VideoOption } from "../../shared/video";
import { download } from "./download";

const BLANK = { height: null, frameRate: null, bandwidth: null, codecs: null, size: null };
const menu = (...options: (Partial<VideoOption> & Pick<VideoOption, "id" | "kind">)[]) =>
  menuOf({
    name: "film",
    seconds: 60,
    isLive: false,
    options: options.map((option) => ({
      ...BLANK,
      language: null,
      label: null,
      drm: null,
      isChosen: false,
      ...option,
    })),
  });

const FILM = menu(
  { id: "4k", kind: "video", height: 2160, drm: "Widevine" },
  { id: "hd", kind: "video", height: 1080, isChosen: true },
  { id: "sd", kind: "video", height: 480 },
  { id: "de-low", kind: "audio", language: "de" },
  { id: "de-high", kind: "audio", language: "de", isChosen: true },
  { id: "en", kind: "audio", language: "en", label: "English" },
  { id: "ad", kind: "audio", language: "en", label: "Described" },
  { id: "odd", kind: "subtitles", language: "not a tag" },
);

test("a language is listed once, under a name that holds for every picture", () => {
  expect(FILM.sounds.map(({ name, key }) => [name, key])).toEqual([
    ["German", "de"],
    ["English", "English"],
    ["Described", "Described"],
  ]);
  expect(FILM.subtitles[0]?.name).toBe("not a tag");
});

test("a choice says only what the user has changed", () => {
  const picks = picksOf(FILM, {});
  expect(picks).toEqual({ picture: "hd", sounds: ["de"], subtitles: [], minutes: "" });
  expect(choiceOf(FILM, {}, picks)).toEqual({});
  expect(choiceOf(FILM, { quality: "audio" }, { ...picks, picture: "sd", minutes: "1,5" })).toEqual(
    {
      quality: 480,
      variant: "sd",
      seconds: 90,
    },
  );
  expect(choiceOf(FILM, { variant: "hd" }, { ...picks, picture: null })).toEqual({
    quality: "audio",
  });
  expect(isComplete(FILM, { ...picks, sounds: [] })).toBe(false);
});

test("what is locked is neither asked about nor downloaded", () => {
  const locked = { id: "4k", kind: "video", drm: "FairPlay" } as const;
  expect(isWorthAsking(FILM)).toBe(true);
  expect(isWorthAsking(menu(locked, { id: "sd", kind: "video" }))).toBe(false);
  expect(isComplete(menu(locked), picksOf(menu(locked), {}))).toBe(false);
});

test("a video's size is an estimate until it is done", () => {
  const video = { quality: "720p", isLive: false, seconds: 65 };
  const paused = download({ video, state: { kind: "paused" }, doneBytes: 500, size: 900 });
  expect(describe(paused, 0, false)).toBe("500 B of about 900 B · Paused");
  const done = { ...paused, state: { kind: "done", at: 0 } } as const;
  expect(describe(done, 0, false)).toMatch(/^1:05 · 900 B · Finished/);
});
