import { describe, expect, it } from "vitest";
import { parseManifest, parsePlaylist } from "../../../electron/engine/kinds/video/manifest";
import type { Manifest, Timeline } from "../../../electron/engine/kinds/video/manifest/model";

const ROOT = "https://cdn.test/v/";
const BASE = `${ROOT}index.m3u8?token=a%2Fb`;
const END = "#EXT-X-ENDLIST";
const INF = "#EXTINF:4,";

const playlist = (...lines: string[]): string =>
  ["#EXTM3U", "#EXT-X-TARGETDURATION:4", ...lines, ""].join("\n");
const read = (text: string | Uint8Array, master?: Manifest): Timeline =>
  parsePlaylist(Buffer.from(text), BASE, master);
const manifest = (text: string): Manifest => parseManifest(Buffer.from(text), BASE, 0);
const master = (...lines: string[]): Manifest => manifest(["#EXTM3U", ...lines].join("\n"));
const aes = (uri: string, more = ""): string => `#EXT-X-KEY:METHOD=AES-128,URI="${uri}"${more}`;
const key = (name: string, iv: string): object => ({ url: ROOT + name, iv: iv.padStart(32, "0") });
const refusal = (code: string, words: string): unknown =>
  expect.objectContaining({ code, message: expect.stringContaining(words) });

const WIDEVINE = 'KEYFORMAT="urn:uuid:edef8ba9-79d6-4ace-a3c8-27dcd51d21ed"';
const FAIRPLAY = 'METHOD=SAMPLE-AES,URI="skd://a",KEYFORMAT="com.apple.streamingkeydelivery"';

describe("a media playlist", () => {
  // Each case gives its lines, a field, and that field of every segment.
  it.each<[string, string[], string, unknown[]]>([
    ["sequence", ["#EXT-X-MEDIA-SEQUENCE:7", INF, "a", INF, "b"], "sequence", [7, 8]],
    ["durations", ["#EXTINF:3.5,A, title", "a", "#EXTINF:2", "b", "c"], "duration", [3.5, 2, 4]],
    [
      "links, as typed and without logins",
      ["../a.ts?s={x}'y", "//me:secret@other.test/b@2.ts", "/c d.ts"],
      "url",
      ["https://cdn.test/a.ts?s={x}'y", "https://other.test/b@2.ts", "https://cdn.test/c%20d.ts"],
    ],
    [
      "byte ranges",
      ["#EXT-X-BYTERANGE:10@5", INF, "a?1", INF, "#EXT-X-BYTERANGE:20", "a?2", INF, "b"],
      "range",
      [[5, 15], [15, 35], undefined],
    ],
    [
      "discontinuities",
      ["#EXT-X-DISCONTINUITY-SEQUENCE:3", INF, "a", "#EXT-X-DISCONTINUITY", INF, "b", INF, "c"],
      "period",
      [3, 4, 4],
    ],
    ["gaps", [INF, "a", "#EXT-X-GAP", INF, "b", INF, "c"], "isGap", [undefined, true, undefined]],
    [
      "rotating keys and implied IVs",
      ["#EXT-X-MEDIA-SEQUENCE:255", aes("k"), "a", "b", aes("l", ",IV=0XAB"), "c"],
      "key",
      [key("k", "ff"), key("k", "100"), key("l", "ab")],
    ],
    [
      "an end to keys",
      [aes("k"), "a", "#EXT-X-KEY:METHOD=NONE", "b"],
      "key",
      [key("k", "0"), undefined],
    ],
    [
      "a key in its link",
      [aes("data:;base64,AAAA", ",IV=0x1"), "a"],
      "key",
      [{ ...key("", "1"), url: "data:;base64,AAAA" }],
    ],
    [
      "a plain key beside DRM keys",
      [`#EXT-X-KEY:${FAIRPLAY}`, aes("k"), aes("data:,x", `,${WIDEVINE}`), "a"],
      "key",
      [key("k", "0")],
    ],
    [
      "several headers",
      ['#EXT-X-MAP:URI="i",BYTERANGE="9@1"', aes("k", ",IV=0x2"), "a", '#EXT-X-MAP:URI="j"', "b"],
      "init",
      [
        { url: `${ROOT}i`, range: [1, 10] },
        { url: `${ROOT}j`, key: key("k", "2") },
      ],
    ],
    [
      "variables",
      ['#EXT-X-DEFINE:NAME="d",VALUE="hi"', '#EXT-X-DEFINE:QUERYPARAM="token"', "{$d}?t={$token}"],
      "url",
      [`${ROOT}hi?t=a/b`],
    ],
    [
      "no low-latency parts",
      ['#EXT-X-PART:DURATION=1,URI="p"', INF, "a", '#EXT-X-PRELOAD-HINT:TYPE=PART,URI="q"'],
      "url",
      [`${ROOT}a`],
    ],
  ])("gives %s", (_, lines, field, expected) => {
    const { segments } = read(playlist(...lines, END));
    expect(segments.map((segment) => Reflect.get(segment, field))).toEqual(expected);
  });

  it.each<[string, string, number, Timeline["live"]]>([
    ["ended", playlist(INF, "a", END), 1, undefined],
    ["VOD without an end", playlist("#EXT-X-PLAYLIST-TYPE:VOD", INF, "a.ts").trim(), 1, undefined],
    ["live", playlist(INF, "a"), 1, { refreshMs: 4000, keepsAll: false }],
    ["yet to begin", playlist(), 0, { refreshMs: 4000, keepsAll: false }],
    [
      "an event",
      playlist("#EXT-X-PLAYLIST-TYPE:EVENT", "a"),
      1,
      { refreshMs: 4000, keepsAll: true },
    ],
    ["half written", `${playlist(INF, "1.ts", INF)}2.t`, 1, { refreshMs: 4000, keepsAll: false }],
  ])("may be %s", (_, text, count, live) => {
    expect(read(text).segments).toHaveLength(count);
    expect(read(text).live).toEqual(live);
  });

  const clean = playlist(aes("k", ",IV=0x1"), INF, "é.ts", END);
  it.each<[string, string | Uint8Array]>([
    ["a BOM and CRLF", `\ufeff${clean.replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["blank lines and a comment first", `\n \n# saved\n${clean}`],
    ["spaces", clean.replace(/[=,:\n]/g, " $& ")],
  ])("reads the same with %s", (_, text) => expect(read(text)).toEqual(read(clean)));

  const vod = playlist("#EXT-X-PLAYLIST-TYPE:VOD", INF, "1.ts");
  it.each<[string, string | Uint8Array]>([
    ["is empty", " \n"],
    ["not text", Buffer.from([0x1f, 0x8b, 8, 8])],
    ["#EXTM3U", "<html>Sign in</html>"],
    ["songs or channels", "#EXTM3U\n#EXTINF:-1,News\nhttp://tv.test/1\n"],
    ["another master", "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\na\n"],
    ["no segments", playlist(END)],
    ["cut short", playlist(INF, "a", INF)],
    ["cut short", `${vod}${INF}\n2.t`],
    ["cut short", `${vod}#EXTI`],
    ["file: link", playlist("file:///videos/a.ts")],
    ["ftp: link", playlist(aes("ftp://cdn.test/k"), "a")],
    ["data: link", playlist('#EXT-X-MAP:URI="data:,x"', "a")],
    ["where it starts", playlist("#EXT-X-BYTERANGE:1@0", "a", "#EXT-X-BYTERANGE:1", "b")],
    ["byte range", playlist("#EXT-X-BYTERANGE:0@0", "a")],
    ["segment duration", playlist("#EXTINF:soon,", "a")],
    ["media sequence", playlist("#EXT-X-MEDIA-SEQUENCE:18446744073709551615", "a")],
    ["IV", playlist(aes("k", ",IV=0xZZ"), "a")],
    ["where its key is", playlist("#EXT-X-KEY:METHOD=AES-128", "a")],
    ["ROT-13", playlist('#EXT-X-KEY:METHOD=ROT-13,URI="k"', "a")],
    ["variable “x”", playlist("{$x}.ts")],
    ["still pictures", playlist("#EXT-X-I-FRAMES-ONLY", "a")],
    ["leaves segments out", playlist("#EXT-X-SKIP:SKIPPED-SEGMENTS=3", "a")],
    ["16 MiB", Buffer.alloc(16 * 2 ** 20 + 1, "#")],
    ["200,000 segments", playlist("a\n".repeat(200_001))],
    ["in one link", playlist("a".repeat(20_000))],
    [
      "in all its links",
      playlist(`#EXT-X-DEFINE:NAME="a",VALUE="${"x".repeat(9999)}"`, "{$a}".repeat(9999)),
    ],
  ])("is refused: %s", (words, text) => {
    expect(() => read(text)).toThrow(refusal("bad-manifest", words));
  });

  it.each([
    ["FairPlay", FAIRPLAY],
    ["FairPlay", 'METHOD=AES-128,URI="skd://a"'],
    ["Widevine", `METHOD=SAMPLE-AES-CTR,URI="data:,x",${WIDEVINE}`],
    ["PlayReady", 'METHOD=SAMPLE-AES,URI="data:,x",KEYFORMAT="com.microsoft.playready"'],
    ["ClearKey", 'METHOD=SAMPLE-AES,URI="k",KEYFORMAT="org.w3.clearkey"'],
    ["SAMPLE-AES", 'METHOD=SAMPLE-AES,URI="k"'],
  ])("names %s, though it begins with a plain key", (name, attributes) => {
    const text = playlist(aes("k"), "a", `#EXT-X-KEY:${attributes}`, "b", END);
    expect(() => read(text)).toThrow(refusal("drm", name));
    const [rendition] = manifest(text).renditions;
    expect(rendition?.drm).toBe(name);
    expect(rendition?.source).toThrow(refusal("drm", name));
  });

  it("is a manifest of one rendition", () => {
    const { duration, renditions } = manifest(clean);
    expect(duration).toBe(4);
    expect(renditions).toEqual([{ id: "video", kind: "video", source: expect.any(Function) }]);
  });
});

describe("a master playlist", () => {
  const HD = '#EXT-X-STREAM-INF:BANDWIDTH=900,RESOLUTION=1280x720,CODECS="avc1.64001f,mp4a.40.2"';
  const lines = (token: string): string[] => [
    '#EXT-X-SESSION-DATA:DATA-ID="com.apple.hls.title",VALUE="A, B"',
    '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="English",LANGUAGE="en",DEFAULT=YES',
    `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Deutsch",LANGUAGE="de",URI="de?${token}"`,
    '#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="English",LANGUAGE="en",URI="en"',
    '#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="c",NAME="CC",INSTREAM-ID="CC1"',
    `${HD},AVERAGE-BANDWIDTH=800,FRAME-RATE=29.970,AUDIO="a",SUBTITLES="s"\nhd?${token}`,
    `${HD},AUDIO="a"\nhttps://backup.test/hd`,
    '#EXT-X-STREAM-INF:BANDWIDTH=64,CODECS="mp4a.40.5"\nsound',
    "#EXT-X-STREAM-INF:BANDWIDTH=100\nunknown",
    '#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=9,URI="frames"',
    '#EXT-X-IMAGE-STREAM-INF:BANDWIDTH=9,URI="images"',
  ];

  it("lists variants and their groups", () => {
    expect(master(...lines("1"))).toMatchObject({
      format: "HLS",
      title: "A, B",
      renditions: [
        { kind: "video", height: 720, frameRate: 29.97, bandwidth: 800, subtitleGroup: "s" },
        { kind: "video", bandwidth: 900, audioGroup: "a", source: "https://backup.test/hd" },
        { kind: "audio", bandwidth: 64 },
        { kind: "video", height: undefined },
        { kind: "audio", group: "a", language: "en", isDefault: true, source: null },
        { kind: "audio", label: "Deutsch", codecs: "mp4a.40.2", source: `${ROOT}de?1` },
        { kind: "subtitles", group: "s", source: `${ROOT}en` },
      ],
    });
  });

  it("gives distinct ids that outlast tokens", () => {
    const ids = (token: string): string[] => master(...lines(token)).renditions.map(({ id }) => id);
    expect(new Set(ids("1")).size).toBe(7);
    expect(ids("2")).toEqual(ids("1"));
  });

  it("hands its variables on", () => {
    const parent = master('#EXT-X-DEFINE:NAME="t",VALUE="1"', HD, "hd?{$t}");
    const { segments } = read(playlist('#EXT-X-DEFINE:IMPORT="t"', "a?{$t}"), parent);
    expect([parent.renditions[0]?.source, segments[0]?.url]).toEqual([`${ROOT}hd?1`, `${ROOT}a?1`]);
  });

  it.each([
    [[FAIRPLAY, `METHOD=SAMPLE-AES,${WIDEVINE}`], "FairPlay, Widevine"],
    [[FAIRPLAY, 'METHOD=AES-128,URI="k"'], undefined],
  ])("reads the session keys %j", (keys, drm) => {
    const { renditions } = master(...keys.map((each) => `#EXT-X-SESSION-KEY:${each}`), HD, "hd");
    expect(renditions[0]?.drm).toBe(drm);
  });

  it.each([
    ["cut short", `${HD}\na\n${HD}`],
    ["file: link", `${HD}\nfile:///videos/a.m3u8`],
    ["no video or audio", '#EXT-X-I-FRAME-STREAM-INF:URI="frames"'],
    ["1,000 renditions", `${HD}\na\n`.repeat(1001)],
  ])("is refused: %s", (words, text) => {
    expect(() => master(text)).toThrow(refusal("bad-manifest", words));
  });
});
