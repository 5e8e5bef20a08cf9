import { expect, test } from "vitest";
import { type Click, clicksBefore } from "../../extension/rules/clicks";
import {
  type Exchange,
  answerOf,
  hopOf,
  isSurelyFile,
  linksOf,
} from "../../extension/rules/exchange";
import { composeLink } from "../../extension/rules/links";
import {
  type Media,
  isPartOf,
  keyOf,
  mediaKindOf,
  partsOf,
  withParts,
} from "../../extension/rules/media";
import { factsOf } from "../../extension/rules/qualities";
import {
  type Candidate,
  type Rules,
  defaultRules,
  parseType,
  reasonToLeave,
} from "../../extension/rules/rules";
import type { VideoOption } from "../../shared/video";

const FILE = "https://cdn.example.org/a.tar.gz";

const listOf = (headers: Record<string, string>) =>
  Object.entries(headers).map(([name, value]) => ({ name, value }));

const exchange = (
  url: string,
  headers: Record<string, string>,
  more: Partial<Exchange> = {},
): Exchange => ({
  hops: [hopOf(url, "GET")],
  url,
  answer: answerOf(url, 200, listOf(headers)),
  purpose: "main_frame",
  tabId: 1,
  frameId: 0,
  initiator: undefined,
  startedAt: 0,
  answeredAt: 0,
  ...more,
});

const click = (more: Partial<Click>): Click => ({
  at: 0,
  by: "user",
  keys: [],
  links: [],
  saveAs: null,
  ...more,
});

test("a reply has a size only where that is the file's", () => {
  const sizeOf = (headers: Record<string, string>, status = 200) =>
    answerOf(FILE, status, listOf(headers)).size;
  expect(sizeOf({ "Content-Length": "12" })).toBe(12);
  expect(sizeOf({ "content-length": "12", "Content-Encoding": "gzip" })).toBeNull();
  expect(sizeOf({ "content-length": "12, 13" })).toBeNull();
  expect(sizeOf({ "content-length": "2", "content-range": "bytes 0-1/900" }, 206)).toBe(900);
  expect(sizeOf({ "content-length": "2", "content-range": "bytes 0-1/*" }, 206)).toBeNull();
});

test("only what no browser would show is known as a file by its type", () => {
  const isFile = (type: string) => isSurelyFile(exchange(FILE, { "content-type": type }).answer);
  const files = ["application/zip", "Application/Octet-Stream; x=1", "binary/octet-stream"];
  const shown = ["text/html", "application/pdf", "application/xhtml+xml", "video/mp4", ""];
  expect([...files, ...shown].filter(isFile)).toEqual(files);
});

test("each link keeps its own headers, and nothing before a POST is asked for again", () => {
  const hop = (name: string, method = "GET") =>
    hopOf(`https://${name}/`, method, listOf({ Cookie: name, Authorization: "secret" }));
  const link = (name: string) => ({ url: `https://${name}/`, headers: [["Cookie", name]] });
  expect(linksOf([hop("a"), hop("b"), hop("c")])).toEqual([link("a"), link("c")]);
  expect(linksOf([hop("a", "POST"), hop("b")])).toEqual([link("b")]);
  expect(linksOf([hop("a", "POST"), hop("b", "POST")])).toEqual([]);
});

test("a link gets the cookies of one partition, and a Referer that tells no more than the browser's", () => {
  const cookies = [
    { name: "all", value: "1" },
    { name: "inside", value: "2", partitionKey: { topLevelSite: "https://news.test" } },
    { name: "own", value: "3", partitionKey: { topLevelSite: "https://example.org" } },
    { name: "near", value: "4", firstPartyDomain: "ws.test" },
  ];
  const frame = "https://www.news.test/story?id=1#top";
  const headersOf = (url: string, inside?: string) =>
    Object.fromEntries(composeLink(url, cookies, { frame, inside, userAgent: "UA" }).headers);
  expect(headersOf(FILE)).toEqual({
    Cookie: "all=1; own=3",
    Referer: "https://www.news.test/",
    "User-Agent": "UA",
  });
  expect(headersOf(FILE, frame).Cookie).toBe("all=1; inside=2");
  expect(headersOf("https://www.news.test/a").Referer).toBe("https://www.news.test/story?id=1");
  expect(headersOf("http://example.org/a")).not.toHaveProperty("Referer");
});

test("a link on another site gets no cookie that the browser would keep from it", () => {
  const cookies = ["strict", "lax", "no_restriction"].map((name) => ({
    name,
    value: "",
    sameSite: name,
  }));
  const sent = (frame: string, inside?: string) =>
    composeLink(FILE, cookies, { frame, inside, userAgent: "" }).headers[0]![1];
  expect(sent("https://www.example.org/")).toBe("strict=; lax=; no_restriction=");
  expect(sent("https://news.test/")).toBe("lax=; no_restriction=");
  expect(sent("https://news.test/", "https://news.test/")).toBe("no_restriction=");
});

const ZIP = { "content-type": "application/gzip", "content-length": "10" };

test.each<[string, Partial<Rules>, Partial<Candidate>, RegExp | undefined]>([
  ["a tiny file", {}, {}, undefined],
  ["the pause", { isOn: false }, {}, /paused/],
  ["a size", { minBytes: 11 }, {}, /under 11 B/],
  ["an unknown size", { minBytes: 11 }, { exchange: exchange(FILE, {}) }, undefined],
  ["an ending", { skippedTypes: ["tar.gz"] }, {}, /tar\.gz/],
  ["a part of an ending", { skippedTypes: ["z"] }, {}, undefined],
  ["a family of types", { skippedTypes: ["application/*"] }, {}, /application/],
  ["an add-on", {}, { name: "Blocker.CRX" }, /crx/],
  ["the file's site", { skippedSites: ["*.example.org"] }, {}, /example\.org/],
  ["the page's site", { skippedSites: ["bank.test"] }, { page: "https://bank.test/a" }, /bank/],
  ["another site", { skippedSites: ["example.org"] }, {}, undefined],
  ["the key", {}, { click: click({ keys: ["Alt"] }) }, /held Alt/],
  ["another key", {}, { click: click({ keys: ["Ctrl"] }) }, undefined],
  ["a saved page", {}, { exchange: exchange(FILE, { "content-type": "text/html" }) }, /page/],
  ["a saved picture that the tab shows", {}, { shown: FILE }, /page/],
  [
    "Save link as",
    {},
    {
      exchange: exchange(FILE, ZIP, { purpose: "other" }),
      click: click({ by: "menu", links: [FILE] }),
    },
    /menu/,
  ],
])("what stays with the browser: %s", (_, rules, more, why) => {
  const candidate = {
    exchange: exchange(FILE, ZIP),
    name: "a.tar.gz",
    page: undefined,
    shown: undefined,
    click: undefined,
  };
  const reason = reasonToLeave({ ...defaultRules("Alt"), ...rules }, { ...candidate, ...more });
  expect(reason).toEqual(why && expect.stringMatching(why));
});

test("a click counts for a request that follows it soon", () => {
  const clicks = [1000, 50_000, 55_000, 61_000].map((at) => click({ at }));
  expect(clicksBefore(clicks, 60_000).map(({ at }) => at)).toEqual([55_000, 50_000]);
});

test("types are read as people write them", () => {
  expect(["*.PDF", ".tar.gz", "Image/*", "a/b/c", "*"].map(parseType)).toEqual([
    "pdf",
    "tar.gz",
    "image/*",
    undefined,
    undefined,
  ]);
});

test.each([
  ["a.m3u8?t=1", "text/plain", 90, "xmlhttprequest", "HLS"],
  ["play", "application/x-mpegURL", 90, "media", "HLS"],
  ["a.mpd", "application/xml", 90, "xmlhttprequest", "DASH"],
  ["a.mp4", "video/mp4", 1e6, "media", "video"],
  ["a.mp3", "audio/mpeg", 1e6, "media", "audio"],
  ["chime.mp3", "audio/mpeg", 9000, "media", undefined],
  ["piece.mp4", "video/mp4", 1e6, "xmlhttprequest", undefined],
  ["piece.ts", "application/octet-stream", 1e6, "media", undefined],
])("%s of type %s, %i bytes, by %s, counts as %s", (path, type, size, purpose, kind) => {
  const headers = { "content-type": type, "content-length": String(size) };
  expect(mediaKindOf(exchange(`https://v.test/${path}`, headers, { purpose }))).toBe(kind);
});

test("a master hides its variants, whichever was seen first", () => {
  const media = (path: string, playlist = ""): Media => {
    const url = `https://v.test/${path}`;
    const link = { url, headers: [] };
    return {
      key: keyOf(url),
      kind: "HLS",
      link,
      source: url,
      name: path,
      size: null,
      frameId: 0,
      parts: partsOf(playlist, url),
    };
  };
  const master = media(
    "film/master.m3u8",
    '#EXTM3U\r\n#EXT-X-MEDIA:TYPE=AUDIO,URI="../en.m3u8"\r\n#EXT-X-STREAM-INF:BANDWIDTH=1\r\nhd.m3u8?t=1\r\nmaster.m3u8?v=2\r\n',
  );
  const advert = media("advert.m3u8");
  expect(withParts([media("en.m3u8"), media("film/master.m3u8"), advert], master)).toEqual([
    master,
    advert,
  ]);
  expect(isPartOf([master], media("film/hd.m3u8?t=2&_HLS_msn=9"))).toBe(true);
  expect(withParts([advert], master)).toEqual([advert]);
  expect(keyOf("https://v.test/a.m3u8?t=9&id=1")).toBe("https://v.test/a.m3u8?id=1");
  expect(keyOf("https://v.test/play?id=1")).not.toBe(keyOf("https://v.test/play?id=2"));
});

test("locked pictures are not offered, and a video with no other is not available", () => {
  const option = (id: string, kind: string, drm: string | null) =>
    ({ id, kind, drm, height: null, size: null, isChosen: true }) as VideoOption;
  const of = (...options: VideoOption[]) =>
    factsOf({ name: "", seconds: 1, isLive: false, options });
  const [hd, sd, sound] = [
    option("hd", "video", "Widevine"),
    option("sd", "video", null),
    option("en", "audio", null),
  ];
  expect(of(hd, sd, sound)).toMatchObject({ isLocked: false, qualities: [{ variant: "sd" }] });
  expect(of(hd, sound)).toMatchObject({ isLocked: true, qualities: [] });
  expect(of(sound)).toMatchObject({ isLocked: false, qualities: [{ variant: undefined }] });
});
