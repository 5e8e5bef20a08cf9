import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { type Arguments, type ClipOptions, cutDash, cutHls, makeClip } from "./clips";
import { type Segment, dashSegments, hlsSegments } from "./joining";

export interface Studio {
  folder: string;
  clip(options?: ClipOptions, extension?: string): Promise<string>;
  hls(clip: string, args?: Arguments): Promise<Segment[]>;
  /** The segments of the first stream, and of the second. */
  dash(clip: string, args?: Arguments): Promise<[Segment[], Segment[]]>;
}

/** A folder for one file of tests, in which each clip and each cut is made only once. */
export function openStudio(): Studio {
  const folder = mkdtempSync(join(tmpdir(), "sluice-video-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const made = new Map<string, Promise<string>>();
  function once(recipe: unknown[], make: (path: string) => Promise<string>): Promise<string> {
    const key = JSON.stringify(recipe);
    const path = made.get(key) ?? make(join(folder, String(made.size)));
    made.set(key, path);
    return path;
  }
  return {
    folder,
    clip: (options = {}, extension = "mp4") =>
      once([options, extension], (path) => makeClip(`${path}.${extension}`, options)),
    hls: async (clip, args = "") =>
      hlsSegments(await once(["hls", clip, args], (path) => cutHls(clip, path, args))),
    async dash(clip, args = "") {
      const mpd = await once(["dash", clip, args], (path) => cutDash(clip, path, args));
      return [dashSegments(mpd, 0), dashSegments(mpd, 1)];
    },
  };
}
