// Streams as a site serves them.
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { type Rig, serving } from "../engine";
import type { Exchange, Faults } from "../origin";
import { type Arguments, cutDash, cutHls } from "./clips";
import { type Comparison, assertSameFrames } from "./frames";
import type { Studio } from "./studio";

export const fileOf = (folder: string, { path }: Exchange): string =>
  join(folder, decodeURIComponent(new URL(path, "http://site").pathname));

export function sendFrom(folder: string, exchange: Exchange, faults?: Faults) {
  const path = fileOf(folder, exchange);
  return existsSync(path) ? exchange.send(readFileSync(path), faults) : exchange.reply(404);
}

/** Serves a folder. `first` may answer a request itself, and returns true if it has. */
export const site = (folder: string, first: (exchange: Exchange) => unknown = () => false) =>
  serving((exchange) => first(exchange) || sendFrom(folder, exchange));

/** Cuts a clip into a new folder, as `index.m3u8` or `index.mpd`. */
export async function publish(
  studio: Studio,
  format: "hls" | "dash",
  clip: string,
  args?: Arguments,
) {
  const folder = mkdtempSync(join(studio.folder, "site-"));
  await (format === "hls" ? cutHls : cutDash)(clip, folder, args);
  return folder;
}

/** Writes `master.m3u8`: pictures of 64 and 128 lines, English and German sound, and English subtitles. */
export async function publishMaster(folder: string, clips: { small: string; large: string }) {
  for (const [name, clip, args] of [
    ["small", clips.small, "-an"],
    ["large", clips.large, "-an"],
    ["en", clips.large, "-vn"],
    ["de", clips.small, "-vn"],
  ] as const)
    await cutHls(
      clip,
      join(folder, name),
      `${args} -copyts -avoid_negative_ts disabled -output_ts_offset 10`,
    );
  const media = (type: string, name: string, language: string, more: string) =>
    `#EXT-X-MEDIA:TYPE=${type},GROUP-ID="g",NAME="${name}",LANGUAGE="${language}",${more}`;
  const variant = (rate: number, size: string, name: string) =>
    `#EXT-X-STREAM-INF:BANDWIDTH=${rate},RESOLUTION=${size},AUDIO="g",SUBTITLES="g"\n${name}/index.m3u8`;
  const files = {
    "master.m3u8": [
      "#EXTM3U",
      media("AUDIO", "Deutsch", "de", 'URI="de/index.m3u8"'),
      media("AUDIO", "English", "en-GB", 'DEFAULT=YES,URI="en/index.m3u8"'),
      media("SUBTITLES", "English", "en", 'URI="text.m3u8"'),
      variant(150_000, "96x64", "small"),
      variant(400_000, "192x128", "large"),
    ],
    "text.m3u8": ["#EXTM3U", "#EXT-X-TARGETDURATION:4", "#EXTINF:4,", "text.vtt", "#EXT-X-ENDLIST"],
    "text.vtt": ["WEBVTT", "", "00:01.000 --> 00:02.000", "Hello"],
  };
  for (const [name, lines] of Object.entries(files))
    writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  return folder;
}

/** Waits for a video's end, which must be a file with the frames of `clips`. */
export async function plays(
  rig: Rig,
  id: string,
  clips: string | string[],
  comparison?: Comparison,
) {
  const download = await rig.ends(id);
  expect(download.state, rig.history(id)).toMatchObject({ kind: "done" });
  const frames = await assertSameFrames(join(download.dir, download.name), clips, comparison);
  return { ...download, frames };
}

/** A live playlist of the TS segments in a folder, which shows the last three before `state.edge`. */
export async function liveSite(folder: string) {
  const state = { edge: 3, hasEnded: false, firstNumber: 0 };
  const origin = await site(folder, (exchange) => {
    if (!exchange.path.endsWith("live.m3u8")) return false;
    const shown = [3, 2, 1].map((back) => state.edge - back);
    const head = `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:${state.firstNumber + shown[0]!}\n`;
    const entries = shown.map((index) => `#EXTINF:1,\nindex${index}.ts\n`).join("");
    exchange.reply(200, {}, head + entries + (state.hasEnded ? "#EXT-X-ENDLIST\n" : ""));
    return true;
  });
  return { origin, state, link: `${origin.url}/live.m3u8` };
}
