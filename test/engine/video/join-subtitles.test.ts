import { expect, test } from "vitest";
import { box, uint32s } from "../../support/video/bytes";
import { type Segment, inRow, joinAll } from "../../support/video/joining";
import { openStudio } from "../../support/video/studio";

const { folder, clip, hls, dash } = openStudio();
/** Without sound or B-frames, ffmpeg's TS begins at 1.4 s exactly. */
const plain = (): Promise<string> => clip({ audio: false, args: "-bf 0" });

const pieceOf = (
  text: string | Buffer,
  start: number,
  duration: number,
  more: Partial<Segment> = {},
): Segment => ({ bytes: Buffer.from(text), start, duration, period: 0, ...more });

async function joined(
  video: Segment[],
  segments: Segment[],
): Promise<{ text?: string; warnings: string[] }> {
  const { subtitles, warnings } = await joinAll(folder, [
    { takes: "subtitles", language: "en", segments },
    { takes: "video", segments: video },
  ]);
  return { text: subtitles[0], warnings };
}

const webVtt = (...blocks: string[]): string => `${["WEBVTT", ...blocks].join("\n\n")}\n`;
const mapped = (map: string, ...cues: string[]): string =>
  webVtt(...cues).replace("\n", `\nX-TIMESTAMP-MAP=${map}\n`);

test.each([true, false])(
  "segments follow their map, repeat no cue, and cross a discontinuity (marked: %s)",
  async (isMarked) => {
    const video = await hls(await plain());
    const map = "MPEGTS:126000,LOCAL:01:00:00.000";
    const across = "7\n01:00:01.500 --> 01:00:02.500 line:0\nAcross";
    const first = [
      pieceOf(mapped(map, across), 0, 2),
      pieceOf(mapped(map, across).replaceAll("\n", "\r\n"), 2, 2),
    ];
    const second = [
      pieceOf(
        mapped("LOCAL:00:00.000,MPEGTS:0", "00:02.400 --> 00:03.400\nOne <00:02.900>two"),
        0,
        4,
      ),
    ];
    expect(await joined(inRow([video, video], isMarked), inRow([first, second], isMarked))).toEqual(
      {
        text: webVtt(
          "00:00:01.500 --> 00:00:02.500 line:0\nAcross",
          "00:00:05.000 --> 00:00:06.000\nOne <00:00:05.500>two",
        ),
        warnings: [],
      },
    );
  },
);

test("a map may lie past the clock's wrap", async () => {
  const video = await hls(await plain(), "-output_ts_offset 95440");
  const { text } = await joined(video, [
    pieceOf(mapped("MPEGTS:0,LOCAL:00:00.000", "00:00.000 --> 00:01.000\nHi"), 2, 2),
  ]);
  expect(text).toBe(webVtt("00:00:02.318 --> 00:00:03.318\nHi"));
});

test("a whole file counts from the video's start, and keeps its styles", async () => {
  const file = webVtt("STYLE\n::cue { color: red }", "00:00:01.000 --> 00:00:02.000\nTwo\nlines");
  expect((await joined(await hls(await plain()), [pieceOf(`\uFEFF${file}`, 0, 4)])).text).toBe(
    file,
  );
});

test("what cannot be read is a warning", async () => {
  const good = webVtt("00:00:03.000 --> 00:00:04.000\nKept");
  expect(
    await joined(await hls(await plain()), [pieceOf("<html>", 0, 2), pieceOf(good, 2, 2)]),
  ).toEqual({
    text: good,
    warnings: ["Some or all of the subtitles (en) could not be read."],
  });
});

const ttml = (body: string): string =>
  `<?xml version="1.0"?><tt xmlns="http://www.w3.org/ns/ttml" ttp:tickRate="100"><body><div>${body}</div></body></tt>`;

test("TTML becomes WebVTT", async () => {
  const file = ttml(
    `<p begin="00:00:01.5" end="250t">A &amp; <span>B</span><br/>\n C</p><p><span begin="3s" dur="500ms">D</span></p>`,
  );
  const [video] = await dash(await plain());
  expect((await joined(video, [pieceOf(file, 0, 4)])).text).toBe(
    webVtt("00:00:01.500 --> 00:00:02.500\nA &amp; B\nC", "00:00:03.000 --> 00:00:03.500\nD"),
  );
});

/** Samples of a second each, in a track whose timestamps begin at 100 s. */
function inMp4(codec: string, samples: Buffer[]): Segment[] {
  const table = box("minf", box("stbl", box("stsd", uint32s(0, 1), box(codec))));
  const track = box("trak", box("mdia", box("mdhd", uint32s(0, 0, 0, 1000, 0, 0)), table));
  const init = box("moov", track, box("mvex", box("trex", uint32s(0, 1, 1, 1000, 0, 0))));
  return samples.map((sample, start) => {
    const time = box("tfdt", uint32s(0, (100 + start) * 1000));
    const traf = box(
      "traf",
      box("tfhd", uint32s(0, 1)),
      time,
      box("trun", uint32s(0x200, 1, sample.length)),
    );
    return pieceOf(Buffer.concat([box("moof", traf), box("mdat", sample)]), start, 1, {
      init,
      mediaStart: 100 + start,
    });
  });
}

test.each([
  ["wvtt", box("vtte"), box("vttc", box("payl", "Hello"))],
  ["stpp", Buffer.from(ttml("")), Buffer.from(ttml(`<p begin="101s" end="103s">Hello</p>`))],
])("%s in MP4 becomes WebVTT", async (codec, nothing, hello) => {
  const [video] = await dash(await plain());
  expect(await joined(video, inMp4(codec, [nothing, hello, hello, nothing]))).toEqual({
    text: webVtt("00:00:01.000 --> 00:00:03.000\nHello"),
    warnings: [],
  });
});
