import { readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { type ClipOptions, ffmpeg } from "../../support/video/clips";
import { assertSameFrames } from "../../support/video/frames";
import { beginJoining, joinAll } from "../../support/video/joining";
import { openStudio } from "../../support/video/studio";

const { folder, clip, hls, dash } = openStudio();
const FMP4 = "-hls_segment_type fmp4";

describe.concurrent("HLS", () => {
  test.each<[string, ClipOptions, string]>([
    ["H.264 and AAC in TS", {}, ""],
    ["H.264 and AAC in fMP4", {}, FMP4],
    ["HEVC and AC-3 in TS", { video: "hevc", audio: "ac3" }, ""],
    ["MP3 in TS, without a picture", { video: false, audio: "mp3", sampleRate: 44100 }, ""],
    ["E-AC-3 in DVB's TS", { audio: "eac3" }, "-hls_segment_options mpegts_flags=system_b"],
  ])("%s", async (_, options, args) => {
    const source = await clip(options);
    const joined = await joinAll(folder, [{ takes: "both", segments: await hls(source, args) }]);
    await assertSameFrames(joined.target, source);
    expect(joined).toMatchObject({
      container: "mp4",
      hasVideo: options.video !== false,
      warnings: [],
      size: statSync(joined.target).size,
    });
    expect(joined.duration).toBeCloseTo(4, 0);
  });

  test("takes only the sound out of a muxed stream", async () => {
    const joined = await joinAll(folder, [{ takes: "audio", segments: await hls(await clip()) }]);
    await assertSameFrames(joined.target, await clip(), { only: "audio" });
    expect(joined.hasVideo).toBe(false);
  });

  test("keeps several tracks of sound, with their languages", async () => {
    const [main, dubbed] = [await clip(), await clip({ seed: 1 })];
    const { target } = await joinAll(folder, [
      { takes: "audio", language: "en-GB", segments: await hls(main) },
      { takes: "audio", language: "de", label: "Deutsch", segments: await hls(dubbed) },
      { takes: "video", segments: await hls(main) },
    ]);
    const { audio } = await assertSameFrames(target, main);
    expect(audio[1]).toHaveLength(audio[0]?.length ?? 0);
    const { stderr } = await ffmpeg("-v info", ["-i", target], "-t 0 -f null -");
    expect(stderr).toMatch(/\(eng\): Audio.*\(default\)[^]*\(deu\): Audio/);
  });

  test("writes Matroska when asked to", async () => {
    const segments = await hls(await clip());
    const joined = await joinAll(folder, [{ takes: "both", segments }], { container: "mkv" });
    await assertSameFrames(joined.target, await clip());
    expect(joined.container).toBe("mkv");
  });
});

describe.concurrent("DASH", () => {
  test.each<[string, ClipOptions, string, string]>([
    ["AV1 and Opus in MP4", { video: "av1", audio: "opus" }, "mp4", "mp4"],
    ["VP9 and Opus in WebM", { video: "vp9", audio: "opus" }, "webm", "webm"],
  ])("%s", async (_, options, type, container) => {
    const source = await clip(options, type);
    const [video, audio] = await dash(source, `-dash_segment_type ${type} -strict -2`);
    const joined = await joinAll(folder, [
      { takes: "video", segments: video },
      { takes: "audio", segments: audio },
    ]);
    // ffmpeg leaves the last packet of sound out of WebM segments.
    const allowsGaps = type === "webm";
    const frames = await assertSameFrames(joined.target, source, { allowsGaps });
    if (allowsGaps) expect([frames.video.length, frames.audio[0]?.length]).toEqual([40, 200]);
    expect(joined).toMatchObject({ container, warnings: [] });
  });

  test.each<[string, ClipOptions, string]>([
    ["plain MP4", {}, "mp4"],
    [
      "fragmented MP4",
      { args: "-movflags dash+global_sidx+delay_moov -frag_duration 1000000" },
      "mp4",
    ],
    ["WebM", { video: "vp9", audio: "opus" }, "webm"],
  ])("a whole file of %s, stored out of order", async (_, options, extension) => {
    const source = await clip(options, extension);
    const bytes = readFileSync(source);
    const { joiner, target, store } = beginJoining(folder, [{ takes: "both" }]);
    const spans = [store(bytes.subarray(9001)), store(bytes.subarray(0, 9001))].toReversed();
    joiner.feed(0, { spans, start: 0, duration: 4, period: 0 });
    joiner.end(0);
    await joiner.done;
    await assertSameFrames(target, source);
    expect(joiner.fraction).toBe(1);
  });
});
