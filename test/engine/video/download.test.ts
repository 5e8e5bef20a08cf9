import { createCipheriv } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import type { VideoChoice } from "../../../shared/video";
import { Rig, serving, until } from "../../support/engine";
import type { Faults } from "../../support/origin";
import type { ClipOptions } from "../../support/video/clips";
import { publishMaster } from "../../support/video/master";
import { fileOf, plays, publish, sendFrom, site } from "../../support/video/site";
import { openStudio } from "../../support/video/studio";

const studio = openStudio();
const video = {};
const WEBM = { video: "vp9", audio: "opus" } as const;

test.each<[string, "hls" | "dash", args: string, ClipOptions?, Faults?]>([
  ["TS", "hls", ""],
  ["fMP4", "hls", "-hls_segment_type fmp4"],
  ["byte ranges", "hls", "-hls_flags single_file"],
  [
    "byte ranges from a server without any",
    "hls",
    "-hls_flags single_file -hls_segment_type fmp4",
    {},
    { ignoreRange: true },
  ],
  ["replies that are cut again and again", "hls", "", {}, { cutAfter: 5000 }],
  ["replies of no stated length", "hls", "", {}, { chunked: true }],
  ["a timeline", "dash", ""],
  ["a template", "dash", "-use_timeline 0"],
  ["a list", "dash", "-use_template 0"],
  ["a list of ranges", "dash", "-single_file 1"],
  ["WebM", "dash", "-dash_segment_type webm", WEBM],
])(
  "a stream with %s becomes one file with the source's frames",
  async (_title, format, args, options, faults) => {
    const clip = await studio.clip(options);
    const folder = await publish(studio, format, clip, args);
    const origin = await serving((exchange) => sendFrom(folder, exchange, faults));
    const rig = await Rig.start();
    const { name, frames } = await plays(
      rig,
      await rig.add(`${origin.url}/index.${format === "hls" ? "m3u8" : "mpd"}`, { video }),
      clip,
      // ffmpeg leaves the last Opus packet out of its own segments.
      { allowsGaps: options === WEBM },
    );
    expect(frames.video).toHaveLength(40);
    expect(rig.files()).toEqual([name]);
    expect(name).toMatch(/^Video from 127.0.0.1\.(mp4|webm)$/);
  },
);

test.each([{}, { ignoreRange: true }])(
  "periods that are whole files are joined, from a server with %j",
  async (faults) => {
    const large = {
      seconds: 1,
      size: "1024x768",
      args: "-vf noise=alls=99:allf=t -preset ultrafast -qp 10",
    };
    const clips = [await studio.clip(large), await studio.clip({ ...large, seed: 1 })];
    const periods = clips.map(
      (clip) =>
        `<Period duration="PT1S"><AdaptationSet mimeType="video/mp4"><Representation id="v" bandwidth="1"><BaseURL>${clip.slice(studio.folder.length)}</BaseURL><SegmentBase/></Representation></AdaptationSet></Period>`,
    );
    const origin = await serving((x) =>
      x.path === "/talk"
        ? x.reply(200, {}, `<MPD>${periods.join("")}</MPD>`)
        : sendFrom(studio.folder, x, faults),
    );
    const rig = await Rig.start();
    const { name, size } = await plays(rig, await rig.add(`${origin.url}/talk`, { video }), clips);
    expect(name).toBe("talk.mp4");
    expect(size).toBeGreaterThan(8 * 2 ** 20);
    expect(origin.sent).toBeLessThan(1.1 * size!);
  },
);

test("segments may be encrypted with rotating keys, disguised as images, and packed", async () => {
  const clip = await studio.clip();
  const folder = await publish(studio, "hls", clip);
  const keys = [Buffer.alloc(16, 1), Buffer.alloc(16, 2)];
  const encrypt = (index: number, key: Buffer, iv: Buffer) => {
    const cipher = createCipheriv("aes-128-cbc", key, iv);
    return Buffer.concat([
      cipher.update(readFileSync(join(folder, `index${index}.ts`))),
      cipher.final(),
    ]);
  };
  const png = Buffer.from(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
    "base64",
  );
  const files = {
    key: keys[0]!,
    "0.ts": encrypt(0, keys[0]!, Buffer.from("7".padStart(32, "0"), "hex")),
    "1.ts": encrypt(1, keys[1]!, Buffer.alloc(16, 0xab)),
    "2.png": Buffer.concat([png, readFileSync(join(folder, "index2.ts"))]),
    "3.ts": gzipSync(readFileSync(join(folder, "index3.ts"))),
    "a.m3u8":
      gzipSync(`#EXTM3U\n#EXT-X-MEDIA-SEQUENCE:7\n#EXT-X-KEY:METHOD=AES-128,URI="key"\n#EXTINF:1,\n0.ts
#EXT-X-KEY:METHOD=AES-128,URI="data:text/plain;base64,${keys[1]!.toString("base64")}",IV=0x${"ab".repeat(16)}\n#EXTINF:1,\n1.ts
#EXT-X-KEY:METHOD=NONE\n#EXTINF:1,\n2.png\n#EXTINF:1,\n3.ts\n#EXT-X-ENDLIST\n`),
  };
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
  const origin = await serving((x) =>
    sendFrom(
      folder,
      x,
      /3.ts|m3u8/.test(x.path) ? { headers: { "content-encoding": "gzip" } } : {},
    ),
  );
  const rig = await Rig.start();
  await plays(rig, await rig.add(`${origin.url}/a.m3u8`, { video }), clip);
});

describe("of a master playlist", () => {
  const folder = join(studio.folder, "shows", "Long walk");
  const clips = { small: "", large: "" };
  beforeAll(async () => {
    Object.assign(clips, {
      small: await studio.clip({ seed: 1 }),
      large: await studio.clip({ size: "192x128" }),
    });
    await publishMaster(folder, clips);
  });
  const start = async () => ({ rig: await Rig.start(), origin: await site(studio.folder) });
  const PATH = "/shows/Long%20walk/master.m3u8";

  test.each<
    [VideoChoice, clip: keyof typeof clips, name: string, folders: string[], only?: "audio"]
  >([
    [{}, "large", "Long walk.mp4", ["en", "large"]],
    [{ quality: "worst", audio: ["ger"] }, "small", "Long walk.mp4", ["de", "small"]],
    [{ quality: 100, audio: ["Deutsch", "en"] }, "small", "Long walk.mp4", ["de", "en", "small"]],
    [{ quality: "audio" }, "large", "Long walk.m4a", ["en"], "audio"],
  ])("%j takes only what it names", async (choice, clip, name, folders, only) => {
    const { rig, origin } = await start();
    await plays(rig, await rig.add(origin.url + PATH, { video: choice }), clips[clip], { only });
    expect(rig.files()).toEqual([name]);
    expect(
      [...new Set(origin.log.flatMap(({ path }) => /walk\/(\w+)\//.exec(path)?.[1] ?? []))].sort(),
    ).toEqual(folders);
  });

  test("subtitles go beside the file, under its number and its user's container", async () => {
    const { rig, origin } = await start();
    writeFileSync(join(rig.dir, "a.mkv"), "mine");
    await plays(
      rig,
      await rig.add(origin.url + PATH, { video: { subtitles: ["EN"] }, name: "a.mkv" }),
      clips.large,
    );
    expect(rig.files()).toEqual(["a (1).en.vtt", "a (1).mkv", "a.mkv"]);
    expect(readFileSync(join(rig.dir, "a (1).en.vtt"), "utf8")).toMatch(
      /01\.\d+ --> [\d:]*02\.\d+\nHello/,
    );
    expect(readFileSync(join(rig.dir, "a (1).mkv"), "latin1")).toContain("matroska");
  });

  test("the choices are listed with their sizes, and one that is not there is named", async () => {
    const { rig, origin } = await start();
    const { name, seconds, options } = await rig.engine.listVideo({ url: origin.url + PATH });
    expect([name, seconds]).toEqual(["Long walk", 4]);
    expect(
      options.map(({ kind, height, language, size, isChosen }) => [
        kind,
        height ?? language,
        size,
        isChosen,
      ]),
    ).toEqual([
      ["video", 128, 200_000, true],
      ["video", 64, 75_000, false],
      ["audio", "de", null, false],
      ["audio", "en-GB", null, true],
      ["subtitles", "en", null, false],
    ]);
    expect(origin.log).toHaveLength(2);
    const id = await rig.add(origin.url + PATH, { video: { audio: ["fr"] } });
    expect((await rig.problem(id)).message).toMatch(/no sound in fr.*en-GB, de/);
  });

  test("another quality can be picked while it runs", async () => {
    const rig = await Rig.start();
    const origin = await site(studio.folder, ({ path }) => path.endsWith("large/index2.ts"));
    const id = await rig.add(origin.url + PATH, { video });
    await until(() => rig.get(id).video?.seconds === 3);
    expect(rig.get(id).video).toMatchObject({ quality: "128p" });
    await rig.engine.edit(id, { video: { quality: 64, audio: ["de"] } });
    expect(await plays(rig, id, clips.small)).toMatchObject({ video: { quality: "64p" } });
  });

  test("a page's video is named after its title", async () => {
    const rig = await Rig.start();
    const html = `<title>A/B &amp; C</title><script>play({"src":"${PATH.replaceAll("/", "\\/")}"})</script>`;
    const origin = await site(studio.folder, (x) => x.path === "/watch" && (x.page(html), true));
    const searched = await rig.add(`${origin.url}/watch`, { video: { searchesPage: true } });
    expect(await plays(rig, searched, clips.large)).toMatchObject({ name: "A-B & C.mp4" });
    const asking = await rig.add(`${origin.url}/watch`, { video, onPage: "ask" });
    await rig.problem(asking);
    const [link] = await rig.engine.listPage(asking);
    const [picked] = await rig.engine.addFromPage(asking, [link!.url]);
    expect(await plays(rig, picked!.id, clips.large)).toMatchObject({ name: "A-B & C (1).mp4" });
  });
});

test("unless a video is asked for, its manifest is saved, and what is no manifest always is", async () => {
  const folder = await publish(studio, "hls", await studio.clip());
  const songs = Buffer.from("#EXTM3U\n#EXTINF:1,Song\nsong.mp3\n");
  writeFileSync(join(folder, "songs.m3u8"), songs);
  const [rig, origin] = [await Rig.start(), await site(folder)];
  const { notice } = await rig.delivers(
    await rig.add(`${origin.url}/index.m3u8`),
    readFileSync(join(folder, "index.m3u8")),
  );
  expect(notice).toMatch(/manifest/);
  await rig.delivers(await rig.add(`${origin.url}/songs.m3u8`, { video }), songs);
});

test.each([
  [
    '#EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://1",KEYFORMAT="com.apple.streamingkeydelivery"\n#EXTINF:1,\na.ts',
    "drm",
    /FairPlay/,
  ],
  ["#EXTINF:1,\nfile:///etc/passwd", "bad-manifest", /file:/],
])("a playlist with %j is refused before any segment is fetched", async (entries, code, says) => {
  const origin = await serving((exchange) =>
    exchange.reply(200, {}, `#EXTM3U\n${entries}\n#EXT-X-ENDLIST\n`),
  );
  const rig = await Rig.start();
  expect(await rig.problem(await rig.add(origin.url, { video }))).toMatchObject({
    code,
    message: expect.stringMatching(says),
  });
  expect([origin.log.length, rig.files()]).toEqual([1, []]);
});

test("the manifest's token and cookies go to its own origin's segments, and to no other's", async () => {
  const clip = await studio.clip();
  const folder = await publish(studio, "hls", clip);
  const cdn = await site(folder);
  const origin = await serving((exchange) => {
    const { path, headers } = exchange;
    const text = () =>
      readFileSync(fileOf(folder, exchange), "utf8").replace(
        "index3",
        `${cdn.url.replace("127.0.0.1", "localhost")}/index3`,
      );
    if (path.includes("m3u8")) return exchange.reply(200, { "set-cookie": "set=1" }, text());
    return path.endsWith("?token=a%2Fb") && headers.cookie === "own=1; set=1"
      ? sendFrom(folder, exchange)
      : exchange.reply(403);
  });
  const rig = await Rig.start();
  await plays(
    rig,
    await rig.add(`${origin.url}/index.m3u8?token=a%2Fb`, {
      video,
      headers: [["Cookie", "own=1"]],
    }),
    clip,
  );
  expect(cdn.log.map(({ path, headers }) => [path, headers.cookie])).toEqual([
    ["/index3.ts", undefined],
  ]);
});

test("segments past the end of a template's period stay out", async () => {
  const clip = await studio.clip();
  const folder = await publish(studio, "dash", clip, "-use_timeline 0");
  const path = join(folder, "index.mpd");
  writeFileSync(
    path,
    readFileSync(path, "utf8").replace(/(PresentationDuration=")[^"]*/, "$1PT2S"),
  );
  const [rig, origin] = [await Rig.start(), await site(folder)];
  const { frames } = await plays(rig, await rig.add(`${origin.url}/index.mpd`, { video }), clip, {
    allowsGaps: true,
  });
  expect(frames.video).toHaveLength(20);
});
