import { expect } from "@playwright/test";
import { existsSync, readFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import type { Sluice } from "./sluice";

export function sendFile(folder: string, path: string, response: ServerResponse) {
  const file = join(folder, path);
  if (existsSync(file)) response.end(readFileSync(file));
  else response.writeHead(404).end();
}

/** Shows the three segments of a second before `edge`. */
export const livePlaylist = (edge: number) =>
  `#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:${edge - 3}\n` +
  [3, 2, 1].map((back) => `#EXTINF:1,\nindex${edge - back}.ts\n`).join("");

/** Plays a finished row until its time has advanced. Resolves to its picture's height, or 0 for sound. */
export async function play(sluice: Sluice, name: string) {
  await sluice.button("Play", sluice.row(name)).click();
  const player = sluice.page.locator(".player").locator("video, audio");
  await expect
    .poll(() => player.evaluate((media: HTMLMediaElement) => media.currentTime), {
      intervals: [50],
    })
    .toBeGreaterThan(0.3);
  const height = await player.evaluate((media) =>
    media instanceof HTMLVideoElement ? media.videoHeight : 0,
  );
  await sluice.button("Close player").click();
  return height;
}
