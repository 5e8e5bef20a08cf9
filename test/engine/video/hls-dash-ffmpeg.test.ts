import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { parseManifest, parsePlaylist } from "../../../electron/engine/kinds/video/manifest";
import type { Segment } from "../../../electron/engine/kinds/video/manifest/model";
import { mergeRanges, type ByteRange } from "../../../shared/ranges";
import { needs } from "../../support/needs";

const ROOT = "https://cdn.test/";
const SECONDS = 3.5;
const INPUT = `-v error -f lavfi -i testsrc=s=32x32:r=10:d=${SECONDS} -f lavfi -i sine=d=${SECONDS}`;
const H264 = "-c:v libx264 -preset ultrafast -g 10 -c:a aac";
const HLS = `${H264} -f hls -hls_time 1 -hls_list_size 0 -master_pl_name master.m3u8`;
const DASH = "-f dash -seg_duration 1";

const scratch = mkdtempSync(join(tmpdir(), "sluice-manifests-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

it.each([
  ["TS", `${HLS} a.m3u8`],
  ["fMP4 in one file", `${HLS} -hls_segment_type fmp4 -hls_flags single_file a.m3u8`],
  ["AES-128", `${HLS} -hls_enc 1 -hls_enc_key ${"k".repeat(16)} a.m3u8`],
  ["a template with a timeline", `${H264} ${DASH} a.mpd`],
  ["a template without one", `${H264} ${DASH} -use_timeline 0 a.mpd`],
  ["a list", `${H264} ${DASH} -use_template 0 a.mpd`],
  ["ranges of one file", `${H264} ${DASH} -single_file 1 a.mpd`],
  ["WebM", `-c:v libvpx -g 10 -c:a libopus ${DASH} -dash_segment_type webm a.mpd`],
])("names every byte that ffmpeg cuts as %s", (name, options) => {
  needs("ffmpeg");
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  execFileSync("ffmpeg", `${INPUT} ${options}`.split(" "), { cwd });
  const path = (url: string): string => join(cwd, url.slice(ROOT.length));
  const link = ROOT + (options.endsWith(".mpd") ? "a.mpd" : "master.m3u8");
  const tracks = parseManifest(readFileSync(path(link)), link, 0).renditions.map(
    ({ source }): Segment[] =>
      typeof source === "string"
        ? parsePlaylist(readFileSync(path(source)), source).segments
        : (source?.().segments ?? []),
  );

  const named = new Map<string, ByteRange[]>();
  const add = (url: string, range: ByteRange = [0, statSync(path(url)).size]): unknown =>
    named.set(url, mergeRanges([...(named.get(url) ?? []), range]));
  for (const segments of tracks) {
    expect(segments.reduce((sum, { duration }) => sum + duration, 0)).toBeCloseTo(SECONDS, 0);
    for (const { url, range, init, key } of segments) {
      add(url, range);
      if (init) add(init.url, init.range);
      if (key) add(key.url);
    }
  }
  const written = readdirSync(cwd)
    .filter((file) => !/\.(?:mpd|m3u8)$/.test(file))
    .map((file) => [ROOT + file, [[0, statSync(join(cwd, file)).size]]]);
  expect(Object.fromEntries(named)).toEqual(Object.fromEntries(written));
});
