import fc from "fast-check";
import { expect, it } from "vitest";
import { parseManifest } from "../../../electron/engine/kinds/video/manifest";
import { SluiceError } from "../../../shared/problems";
import { SEEDED, damaged } from "../../support/fuzz";

const MASTER = `#EXTM3U
#EXT-X-DEFINE:NAME="a",VALUE="1"
#EXT-X-SESSION-KEY:METHOD=AES-128,URI="k"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="A",URI="a{$a}"
#EXT-X-STREAM-INF:BANDWIDTH=9,RESOLUTION=4x3,CODECS="avc1,mp4a",AUDIO="a"
http://cdn.test/v
`;
const MEDIA = `#EXTM3U
#EXT-X-TARGETDURATION:4
#EXT-X-MEDIA-SEQUENCE:1
#EXT-X-DISCONTINUITY-SEQUENCE:2
#EXT-X-KEY:METHOD=AES-128,URI="k",IV=0x1
#EXT-X-MAP:URI="i",BYTERANGE="5@0"
#EXTINF:4,
#EXT-X-BYTERANGE:9@5
a.mp4
#EXTINF:4,
#EXT-X-BYTERANGE:9
a.mp4
`;
const mpd = (type: string): string => `<MPD type="${type}" mediaPresentationDuration="PT20S"
availabilityStartTime="1970-01-01T00:00:00Z" timeShiftBufferDepth="PT9S" minimumUpdatePeriod="PT2S">
<Period start="PT0S" duration="PT8S"><AdaptationSet><Representation id="v" height="3" bandwidth="9">
<SegmentTemplate timescale="1" presentationTimeOffset="1" media="$Bandwidth$/$Time%02d$">
<SegmentTimeline><S t="1" d="2" r="-1"/><S t="5" n="7" d="2" r="1"/></SegmentTimeline>
</SegmentTemplate></Representation></AdaptationSet></Period>
<Period><AdaptationSet><Representation id="v" height="3" frameRate="30/1">
<SegmentTemplate duration="2" startNumber="1" endNumber="9" media="$Number$" initialization="i"/>
</Representation><Representation id="a" codecs="opus"><BaseURL>http://cdn.test/a</BaseURL>
<SegmentList duration="6" startNumber="2"><SegmentURL mediaRange="0-9"/></SegmentList>
</Representation></AdaptationSet></Period></MPD>`;

const ODD = [
  "",
  "0",
  "-1",
  "-7",
  "0.5",
  "1e-320",
  "1e308",
  "NaN",
  "9007199254740991",
  "9".repeat(20),
];

/** The sample with a few of its numbers swapped for odd ones. */
const withOddNumbers = (sample: string): fc.Arbitrary<Uint8Array> =>
  fc
    .array(fc.tuple(fc.nat(sample.match(/\d+/g)?.length), fc.constantFrom(...ODD)), {
      maxLength: 4,
    })
    .map((edits) => {
      const swaps = new Map(edits);
      let index = 0;
      return Buffer.from(sample.replace(/\d+/g, (digits) => swaps.get(index++) ?? digits));
    });

function isSoundOrRefused(bytes: Uint8Array): boolean {
  try {
    const { renditions } = parseManifest(Buffer.from(bytes), "https://cdn.test/", 15_000);
    return renditions.every(({ source }) =>
      (typeof source === "function" ? source().segments : []).every(
        ({ url, sequence, duration, start = 0 }, index, all) =>
          /^https?:\/\//.test(url) &&
          sequence > (all[index - 1]?.sequence ?? -1) &&
          duration >= 0 &&
          Number.isFinite(start + duration),
      ),
    );
  } catch (error) {
    if (error instanceof SluiceError) return error.code === "bad-manifest" || error.code === "drm";
    throw error;
  }
}

it.each([
  ["master playlist", MASTER],
  ["media playlist", MEDIA],
  ["static MPD", mpd("static")],
  ["dynamic MPD", mpd("dynamic")],
])("a damaged %s is read soundly or refused", (_, sample) => {
  const inputs = fc.oneof(damaged(Buffer.from(sample)), withOddNumbers(sample));
  fc.assert(fc.property(inputs, isSoundOrRefused), { ...SEEDED, numRuns: 600 });
});

it("takes no quadratic time over long runs of one thing", () => {
  const began = performance.now();
  for (const run of [" ", "\n ", "a", "9", '="', "{$a", "$a", "."]) {
    const text = run.repeat(200_000);
    for (const sample of [
      `${MEDIA}#EXT-X-KEY:${text}!\n${text}!`,
      MASTER.replace("avc1", () => text),
      mpd("dynamic").replace("PT9S", () => `PT${text}!`),
      mpd("static").replace("$Number$", () => text),
    ]) {
      expect(isSoundOrRefused(Buffer.from(sample))).toBe(true);
    }
  }
  expect(performance.now() - began).toBeLessThan(20_000);
});
