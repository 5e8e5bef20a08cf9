import { describe, expect, it } from "vitest";
import { parseManifest } from "../../../electron/engine/kinds/video/manifest";
import type { Manifest, Timeline } from "../../../electron/engine/kinds/video/manifest/model";

const ROOT = "https://cdn.test/v/";
const EPOCH = Date.UTC(2024, 0, 1);
const LIVE = 'type="dynamic" availabilityStartTime="2024-01-01T00:00:00"';
const TEN = 'mediaPresentationDuration="PT10S"';

const tag =
  (name: string) =>
  (inside: string, attributes = ""): string =>
    `<${name} ${attributes}>${inside}</${name}>`;
const [mpd, period, set] = [tag("MPD"), tag("Period"), tag("AdaptationSet")];
const representation = (attributes: string, inside = ""): string =>
  tag("Representation")(inside, attributes);
const video = (inside: string): string =>
  set(inside + representation('id="v" bandwidth="500" height="360"'), 'mimeType="video/mp4"');
const simple = (inside: string, attributes = TEN): string => mpd(period(video(inside)), attributes);
const numbered = (attributes = 'duration="2"', inside = ""): string =>
  tag("SegmentTemplate")(inside, `${attributes} media="$Number$"`);
const timed = (entries: string, attributes = ""): string =>
  tag("SegmentTemplate")(tag("SegmentTimeline")(entries), `${attributes} media="$Time$"`);
const list = (attributes: string, ...names: string[]): string =>
  tag("SegmentList")(names.map((name) => `<SegmentURL media="${name}"/>`).join(""), attributes);

const read = (text: string | Uint8Array, seconds = 0): Manifest =>
  parseManifest(Buffer.from(text), `${ROOT}a.mpd?token=1`, EPOCH + seconds * 1000);
function timeline(text: string | Uint8Array, seconds = 0, index = 0): Timeline {
  const source = read(text, seconds).renditions[index]?.source;
  if (typeof source !== "function") throw new Error("There is no such rendition.");
  return source();
}
const names = ({ segments }: Timeline): string =>
  segments.map(({ url }) => url.replace(ROOT, "")).join(" ");
const refusal = (code: string, words: string): unknown =>
  expect.objectContaining({ code, message: expect.stringContaining(words) });

describe("segments", () => {
  it.each<[string, string, string, string?]>([
    ["a fixed duration", numbered(), "1 2 3 4 5"],
    ["a short last one", numbered('duration="4"'), "1 2 3"],
    ["a total that was rounded up", numbered('duration="10" timescale="3"'), "1 2", "PT6.667S"],
    ["a total just over", numbered(), "1 2 3", "PT4.021S"],
    ["a fractional duration", numbered('duration="2.5"'), "1 2 3 4", "P0Y0M0DT0H0M10.000S"],
    ["first and last numbers", numbered('duration="2" startNumber="0" endNumber="2"'), "0 1 2"],
    [
      "every identifier",
      numbered('duration="5" media="$RepresentationID$/$Bandwidth$$$$Number%05d$?a=1&amp;b={c}"'),
      "v/500$00001?a=1&b={c} v/500$00002?a=1&b={c}",
    ],
    ["a timeline with a hole", timed('<S d="2" r="1"/><S d="1"/><S t="8" d="2"/>'), "0 2 4 8"],
    ["open repeats", timed('<S d="2" r="-1"/><S t="4" d="4" r="-1"/>'), "0 2 4 8"],
    ["a timeline beyond the total", timed('<S d="5" r="1"/><S d="1"/>'), "0 5 10"],
    ["times without their offset", timed('<S t="900" d="5" r="-1"/>'), "900 905"],
    ["times before the offset", timed('<S d="5" r="3"/>', 'presentationTimeOffset="12"'), "10 15"],
    [
      "64-bit times",
      timed(
        '<S t="17040672000000001" d="50000001" r="-1"/>',
        'timescale="10000000" presentationTimeOffset="17040672000000001"',
      ),
      "17040672000000001 17040672050000002",
    ],
    ["an offset in place of a time", timed('<S d="5"/>', 'presentationTimeOffset="50"'), "50"],
    ["a list beyond the total", list('duration="5"', "a", "b", "c"), "a b c"],
  ])("follow from %s", (_, inside, expected, total = "PT10S") => {
    expect(names(timeline(simple(inside, `mediaPresentationDuration="${total}"`)))).toBe(expected);
  });

  it("inherit attributes and base links", () => {
    const own = '<BaseURL>c/</BaseURL><SegmentTemplate presentationTimeOffset="50"/>';
    const sets = set(numbered('duration="60"') + representation('id="v" height="9"', own));
    const shared = '<SegmentTemplate timescale="10" initialization="$RepresentationID$.mp4"/>';
    const bases = "<BaseURL>//me:secret@b.test/a/</BaseURL><BaseURL>//mirror.test/</BaseURL>";
    const text = mpd(bases + period(`<BaseURL> b/ </BaseURL>${shared}${sets}`), TEN);
    const url = "https://b.test/a/b/c/";
    const both = { period: 0, init: { url: `${url}v.mp4` } };
    expect(timeline(text).segments).toEqual([
      { ...both, url: `${url}1`, sequence: 0, start: 0, duration: 6, mediaStart: 5 },
      { ...both, url: `${url}2`, sequence: 6000, start: 6, duration: 4, mediaStart: 11 },
    ]);
  });

  it("may be ranges of one file", () => {
    const entries = '<Initialization range="0-9"/><SegmentURL mediaRange="10-19"/>';
    const text = simple(`<BaseURL>a</BaseURL>${tag("SegmentList")(entries, 'duration="10"')}`);
    const url = `${ROOT}a`;
    expect(timeline(text).segments).toMatchObject([
      { url, range: [10, 20], init: { url, range: [0, 10] } },
    ]);
  });

  it.each(["", '<SegmentBase indexRange="9-20"><Initialization range="0-8"/></SegmentBase>'])(
    "may be one whole file: %j",
    (inside) => {
      const times = { sequence: 0, period: 0, start: 0, mediaStart: 0, duration: 10 };
      expect(timeline(simple(`<BaseURL>a.webm</BaseURL>${inside}`))).toEqual({
        segments: [{ url: `${ROOT}a.webm`, isWholeFile: true, ...times }],
      });
    },
  );

  it("read the same from UTF-16 with CRLF, a prefix and a DTD", () => {
    const clean = simple(numbered());
    const body = clean.replace(/<\/?/g, "\r\n$&d:").replaceAll('="', ' = " ');
    const text = `\ufeff\r\n<?xml version="1.0"?><!DOCTYPE MPD [<!ENTITY a "b">]>${body}`;
    expect(timeline(Buffer.from(text, "utf16le"))).toEqual(timeline(clean));
  });
});

describe("renditions", () => {
  const file = (name: string, attributes = ""): string =>
    representation(`id="${name}" ${attributes}`, `<BaseURL>${name}</BaseURL>`);
  const TRICK = '<EssentialProperty schemeIdUri="http://dashif.org/guidelines/trickmode"/>';

  it("are video, audio and text, but not what serves seeking", () => {
    const sets = [
      set(file("v", 'height="720"'), 'mimeType="video/webm" frameRate="30000/1001" codecs="vp9"'),
      set(`<Role value="main"/><Label>Ton</Label>${file("a")}`, 'contentType="audio" lang="de"'),
      set(file("s"), 'mimeType="application/mp4" codecs="stpp.ttml.im1t" lang="und"'),
      set(file("t"), 'mimeType="text/vtt" lang="fr"'),
      set(file("thumbnails", 'height="90"'), 'mimeType="image/jpeg"'),
      set(TRICK + file("trick"), 'mimeType="video/mp4"'),
    ];
    const title = "<ProgramInformation><Title>A &amp; B</Title></ProgramInformation>";
    expect(read(mpd(title + period(sets.join("")), TEN))).toMatchObject({
      format: "DASH",
      title: "A & B",
      duration: 10,
      renditions: [
        { kind: "video", height: 720, frameRate: 29.97, codecs: "vp9" },
        { kind: "audio", language: "de", label: "Ton", isDefault: true },
        { kind: "subtitles", language: undefined },
        { kind: "subtitles", language: "fr" },
      ],
    });
  });

  it("come from the longest period, and take the closest in the others", () => {
    const advert = [
      set(file("ad1080", 'height="1080"') + file("ad480", 'height="480"')),
      set(file("adsound"), 'contentType="audio"'),
    ].join("");
    const film = [
      set(file("900", 'height="900"') + file("360", 'height="360"')),
      set(file("en"), 'contentType="audio" lang="en"'),
      set(file("fr"), 'contentType="text" lang="fr"'),
    ].join("");
    const removed = '<Period xlink:href="urn:mpeg:dash:resolve-to-zero:2013"/>';
    const text = mpd(period(advert, 'duration="PT2S"') + removed + period(film), TEN);
    const all = read(text).renditions.map((_, index) => names(timeline(text, 0, index)));
    expect(all).toEqual(["ad1080 900", "ad480 360", "adsound en", "fr"]);
    expect(timeline(text).segments).toMatchObject([
      { period: 0, start: 0, duration: 2 },
      { period: 2000, start: 2, duration: 8 },
    ]);
  });

  it("end where the next period starts", () => {
    const part = video(timed('<S d="2" r="2"/>'));
    expect(names(timeline(mpd(period(part) + period(part, 'start="PT4S"'))))).toBe("0 2 0 2 4");
  });

  it.each([
    ["Widevine", "urn:uuid:EDEF8BA9-79D6-4ACE-A3C8-27DCD51D21ED"],
    ["PlayReady", "urn:uuid:9a04f079-9840-4286-ab92-e65be0885f95"],
    ["FairPlay", "urn:uuid:94ce86fb-07ff-4f43-adb8-93d2fa968ca2"],
    ["ClearKey", "urn:uuid:e2719d58-a985-b3c9-781a-b030af78d30e"],
    ["CENC", "urn:mpeg:dash:mp4protection:2011"],
    ["DASH segment encryption", "urn:mpeg:dash:sea:2012"],
  ])("name %s, though only a later period has it", (name, scheme) => {
    const locked = video(`<ContentProtection schemeIdUri="${scheme}"/>${numbered()}`);
    const text = mpd(period(video(numbered()), 'duration="PT8S"') + period(locked), TEN);
    expect(read(text).renditions[0]?.drm).toBe(name);
    expect(() => timeline(text)).toThrow(refusal("drm", name));
  });
});

describe("a live MPD", () => {
  const WINDOW = 'timeShiftBufferDepth="PT6S"';
  it.each<[string, string, string, number, string]>([
    ["nothing before it begins", numbered(), "", -5, ""],
    ["only finished segments", numbered(), "", 5.9, "1 2"],
    ["its window", numbered(), WINDOW, 100, "48 49 50"],
    ["an open repeat up to now", timed('<S t="90" d="2" r="-1"/>'), "", 95, "90 92"],
    ["no announced segments", timed('<S d="2" r="999999999"/>'), WINDOW, 100, "92 94 96 98"],
    ["what a lagging encoder lists", timed('<S t="10" d="2" r="2"/>'), WINDOW, 100, "10 12 14"],
  ])("has %s", (_, inside, attributes, now, expected) => {
    const found = timeline(simple(inside, `${LIVE} ${attributes}`), now);
    expect(names(found)).toBe(expected);
    expect(found.live).toEqual({ refreshMs: 2000, keepsAll: attributes === "" });
  });

  it("lists an hour of a channel that has run for years", () => {
    const { segments, live } = timeline(simple(numbered(), LIVE), 1e8);
    expect([segments.length, live?.keepsAll]).toEqual([1800, false]);
  });

  it("is whole once it is over", () => {
    const found = timeline(simple(numbered(), `${LIVE} ${TEN} ${WINDOW}`), 1e6);
    expect([names(found), found.live]).toEqual(["1 2 3 4 5", undefined]);
  });

  const first = period(video(numbered()), 'start="PT0S"');
  const second = period(video(numbered()), 'start="PT4S"');
  it.each([
    ["a period leaves", mpd(first + second, LIVE), mpd(second, LIVE)],
    ["it turns static", simple(numbered(), LIVE), simple(numbered())],
    [
      "a timeline slides",
      simple(timed('<S d="2" r="2"/>'), LIVE),
      simple(timed('<S t="4" d="2" r="2"/>'), LIVE),
    ],
    [
      "a list slides",
      simple(list('duration="2"', "a", "b", "c"), LIVE),
      simple(list('duration="2" startNumber="3"', "c", "d"), LIVE),
    ],
    [
      "a list's period slides with it",
      mpd(period(video(list('duration="2"', "a", "b", "c")), 'id="0" start="PT0S"'), LIVE),
      mpd(period(video(list('duration="2" startNumber="3"', "c")), 'id="0" start="PT4.1S"'), LIVE),
    ],
  ])("keeps its ids and numbers when %s", (_, before, after) => {
    expect(read(after).renditions[0]?.id).toBe(read(before).renditions[0]?.id);
    expect(timeline(after, 10).segments).toContainEqual(timeline(before, 6).segments[2]);
  });
});

it.each<[string, string]>([
  ["web page", "<!doctype html><html></html>"],
  ["MPD element", "<rss/>"],
  ["cut short", simple(numbered()).slice(0, -10)],
  ["is not closed", mpd("<Period>")],
  ["no video or audio", mpd(period(""))],
  ["XLink", mpd('<Period xlink:href="https://ads.test/p"/>')],
  ["file: link", simple("<BaseURL>file:///videos/a.mp4</BaseURL>")],
  ["ftp: link", simple(list('duration="1"', "ftp://cdn.test/a"))],
  ["where its segments are", simple("")],
  ["how long the video is", simple(numbered(), "")],
  ["all lie outside", simple(timed('<S t="0" d="5"/>', 'presentationTimeOffset="50"'))],
  ["how long they are", simple(list("", "a", "b"))],
  ["when it began", simple(numbered(), 'type="dynamic"')],
  ["mediaPresentationDuration", simple(numbered(), 'mediaPresentationDuration="10"')],
  ["the same link", simple(numbered('duration="2" media="a"'))],
  ["$SubNumber$", simple(numbered('duration="2" media="$SubNumber$"'))],
  ["%0999999999d", simple(numbered('duration="2" media="$Number%0999999999d$"'))],
  ["segment duration", simple(numbered('duration="0"'))],
  ["segment duration", simple(numbered('duration="1e-9"'))],
  ["segment duration", simple(timed('<S d="0" r="-1"/>'))],
  ["timescale", simple(numbered('duration="2" timescale="0"'))],
  ["200,000 segments", simple(timed('<S d="1" r="999999999"/>'))],
  ["200,000 segments", simple(numbered(), 'mediaPresentationDuration="P9Y"')],
  ["in all its links", simple(timed('<S d="1" r="99999"/>', `media="$Time$${"a".repeat(9999)}"`))],
  ["32 levels", mpd("<a>".repeat(40))],
  ["1,000 renditions", mpd(period(video(numbered()).repeat(1001)))],
  ["2,000 periods", mpd("<Period/>".repeat(2001))],
])("an MPD is refused: %s", (words, text) => {
  expect(() => timeline(text)).toThrow(refusal("bad-manifest", words));
});

it("expands nothing until it is asked", () => {
  expect(read(simple(timed('<S d="1" r="999999999"/>'))).renditions).toHaveLength(1);
});
