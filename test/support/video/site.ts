// Streams as a site serves them.
import { existsSync, mkdtempSync, readFileSync } from "node:fs";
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
