import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { packedAudio, recut, timestampTag, withGap } from "../../support/video/bytes";
import { type ClipOptions, ffmpeg } from "../../support/video/clips";
import { assertSameFrames } from "../../support/video/frames";
import { type Rendition, type Segment, inRow, joinAll } from "../../support/video/joining";
import { openStudio } from "../../support/video/studio";

const { folder, clip, hls, dash } = openStudio();
const FMP4 = "-hls_segment_type fmp4";
/** The clock wraps at 95443.7 s, and ffmpeg begins 1.4 s after what it is told. */
const BEFORE_WRAP = "-output_ts_offset 95440";
const OTHER: ClipOptions = { seed: 1, seconds: 2, size: "128x96" };

const muxed = (segments: Segment[]): Rendition[] => [{ takes: "both", segments }];
const separate = (video: Segment[], audio: Segment[]): Rendition[] => [
  { takes: "video", segments: video },
  { takes: "audio", segments: audio },
];

describe.concurrent("an inserted part with another resolution", () => {
  test.each<[string, boolean, ClipOptions, string, string]>([
    ["marked, in TS amid fMP4", true, {}, FMP4, ""],
    [
      "unmarked and far ahead, with other PIDs",
      false,
      {},
      "",
      "-output_ts_offset 500 -streamid 0:400 -streamid 1:256 -hls_segment_options mpegts_start_pid=300",
    ],
    ["with its own init segment", true, {}, FMP4, FMP4],
    [
      "with its own init segment, in HEVC and AC-3",
      true,
      { video: "hevc", audio: "ac3" },
      FMP4,
      FMP4,
    ],
  ])("%s", async (_, isMarked, options, args, insertArgs) => {
    const [main, insert] = await Promise.all([clip(options), clip({ ...OTHER, ...options })]);
    const runs = [await hls(main, args), await hls(insert, insertArgs), await hls(main, args)];
    const joined = await joinAll(folder, muxed(inRow(runs, isMarked)));
    await assertSameFrames(joined.target, [main, insert, main]);
    expect(joined.warnings).toEqual([]);
    expect(joined.duration).toBeCloseTo(10, 0);
  });

  test("unmarked, in the middle of segments of separate tracks", async () => {
    const clips = [await clip(), await clip(OTHER)];
    const row = inRow(await Promise.all(clips.map((each) => hls(each))), false);
    const joined = await joinAll(folder, separate(recut(row, 150), recut(row, 97)));
    await assertSameFrames(joined.target, clips);
    expect(joined.warnings).toEqual([]);
  });

  test("as a period of DASH", async () => {
    const clips = [await clip(), await clip(OTHER)];
    const [[video, audio], [video2, audio2]] = [
      await dash(await clip()),
      await dash(await clip(OTHER)),
    ];
    const second = (segments: Segment[]): Segment[] =>
      segments.map((each) => ({ ...each, start: each.start + 4, period: 1 }));
    const joined = await joinAll(
      folder,
      separate([...video, ...second(video2)], [...audio, ...second(audio2)]),
    );
    await assertSameFrames(joined.target, clips);
    expect(joined.warnings).toEqual([]);
    expect(joined.duration).toBeCloseTo(6, 0);
  });
});

test.concurrent("sound that sets in after a silent part is kept, in step", async () => {
  const clips = [await clip({ ...OTHER, audio: false }), await clip()];
  const joined = await joinAll(
    folder,
    muxed(inRow(await Promise.all(clips.map((each) => hls(each))))),
  );
  await assertSameFrames(joined.target, clips);
});

test.concurrent("sound is in step again after a long silent part", async () => {
  const clips = [
    await clip(),
    await clip({ seed: 2, seconds: 15, audio: false }),
    await clip(OTHER),
  ];
  const joined = await joinAll(
    folder,
    muxed(inRow(await Promise.all(clips.map((each) => hls(each))))),
  );
  await assertSameFrames(joined.target, clips);
  expect(joined.warnings).toEqual([]);
});

test.concurrent("open GOPs keep their leading pictures", async () => {
  const source = await clip({ args: "-x264-params open-gop=1:b-adapt=0:scenecut=0 -bf 3" });
  const joined = await joinAll(folder, muxed(await hls(source)));
  await assertSameFrames(joined.target, source);
});

test.concurrent("frames that an edit list hides stay hidden", async () => {
  const trimmed = join(folder, "trimmed.mp4");
  await ffmpeg("-ss 0.5", ["-i", await clip()], "-c copy", [trimmed]);
  const joined = await joinAll(
    folder,
    muxed([{ bytes: readFileSync(trimmed), start: 0, duration: 3.5, period: 0 }]),
  );
  expect((await assertSameFrames(joined.target, trimmed)).video).toHaveLength(35);
});

describe.concurrent("TS that is cut anywhere", () => {
  test("loses nothing, even as the 33-bit clock wraps", async () => {
    const joined = await joinAll(folder, muxed(recut(await hls(await clip(), BEFORE_WRAP), 2)));
    await assertSameFrames(joined.target, await clip());
    expect(joined.warnings).toEqual([]);
  });

  test("begins and resumes at a key frame, and says so", async () => {
    const whole = await hls(await clip());
    const thirdKeyFrame =
      Buffer.concat(whole.slice(0, 2).map(({ bytes }) => bytes)).length / 188 + 4;
    const segments = withGap(recut(whole, 25), Math.floor(thirdKeyFrame / 25)).slice(1);
    const joined = await joinAll(folder, muxed(segments));
    const { complaints } = await assertSameFrames(joined.target, await clip(), {
      allowsGaps: true,
    });
    expect(complaints).toBe("");
    expect(joined.warnings.join(" ")).toMatch(
      /begins at its first key frame.*resumes at the next key frame/,
    );
  });
});

test.concurrent("a stream of data is passed over", async () => {
  const tags = join(folder, "tags");
  writeFileSync(tags, timestampTag(0));
  const stream = join(folder, "data.ts");
  await ffmpeg(["-i", await clip()], "-f data", ["-i", tags], "-map 1 -map 0 -c copy", [stream]);
  const joined = await joinAll(
    folder,
    muxed([{ bytes: readFileSync(stream), start: 0, duration: 4, period: 0 }]),
  );
  await assertSameFrames(joined.target, await clip());
  expect(joined.warnings).toEqual([]);
});

describe.concurrent("after a gap, all is in its place", () => {
  test.each([false, true])("in a muxed stream (live: %s)", async (isLive) => {
    const joined = await joinAll(folder, muxed(withGap(await hls(await clip()), 1)), { isLive });
    const { video } = await assertSameFrames(joined.target, await clip(), { allowsGaps: true });
    expect(video).toHaveLength(30);
  });

  test("when only the sound has one", async () => {
    const [video, audio] = await dash(await clip());
    const joined = await joinAll(folder, separate(video, withGap(audio, 1)));
    const frames = await assertSameFrames(joined.target, await clip(), { allowsGaps: true });
    expect(frames.video).toHaveLength(40);
  });
});

describe.concurrent("packed audio", () => {
  test.each<[string, ClipOptions, string, string]>([
    ["ADTS, as the clock wraps", {}, "adts", BEFORE_WRAP],
    ["MP3", { audio: "mp3" }, "mp3 -id3v2_version 0 -write_xing 0", ""],
    ["AC-3", { audio: "ac3", sampleRate: 44100 }, "ac3", ""],
  ])("%s is placed by its ID3 timestamps", async (name, options, format, args) => {
    const source = await clip(options);
    const [stream, first] = [join(folder, name), join(folder, `${name}.ts`)];
    await ffmpeg(["-i", source], `-vn -c copy -f ${format}`, [stream]);
    const video = await hls(source, args);
    writeFileSync(first, video[0]?.bytes ?? "");
    const { stdout } = await ffmpeg("-copyts", ["-i", first], "-vn -c copy -f framecrc -");
    const time = Number(/^0,\s*(-?\d+)/m.exec(stdout)?.[1]) / 90_000;
    const audio = packedAudio(readFileSync(stream), time + 2 ** 33 / 90_000);
    await assertSameFrames((await joinAll(folder, separate(video, audio))).target, source);
  });

  test("without timestamps begins with the picture", async () => {
    const stream = join(folder, "bare.aac");
    await ffmpeg(["-i", await clip()], "-vn -c copy", [stream]);
    const joined = await joinAll(
      folder,
      separate(await hls(await clip()), packedAudio(readFileSync(stream))),
    );
    await assertSameFrames(joined.target, await clip());
  });
});
