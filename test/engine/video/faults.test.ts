import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { KiB } from "../../../shared/units";
import { JOIN_WORKER, Rig, serving, until } from "../../support/engine";
import type { Exchange } from "../../support/origin";
import { fileOf, plays, publish, sendFrom, site } from "../../support/video/site";
import { openStudio } from "../../support/video/studio";

const studio = openStudio();
const video = {};
let [clip, folder, otherClip, otherFolder] = ["", "", "", ""];
beforeAll(async () => {
  [clip, otherClip] = [
    await studio.clip({ seconds: 8 }),
    await studio.clip({ seconds: 8, seed: 1 }),
  ];
  [folder, otherFolder] = [
    await publish(studio, "hls", clip),
    await publish(studio, "hls", otherClip),
  ];
});

const segmentsIn = ({ log }: { log: Exchange[] }) =>
  log.flatMap(({ path }) => /(\d)\.ts/.exec(path)?.[1] ?? []).sort();
const bytesFor = (exchange: Exchange) => readFileSync(fileOf(folder, exchange));
const isLate = ({ path }: Exchange) => /[5-7]\.ts/.test(path);

/** A download that holds the first five segments, and whose server is silent about the rest. */
async function begun(path = "/index.m3u8") {
  const [rig, origin] = [await Rig.start(), await site(folder, isLate)];
  const id = await rig.add(origin.url + path, { video });
  await until(() => rig.get(id).video?.seconds === 5);
  await rig.engine.pause([id]);
  origin.log.length = 0;
  origin.behaviour = (exchange) => sendFrom(folder, exchange);
  return { rig, origin, id };
}

const FAULTS: [string, (exchange: Exchange) => unknown, RegExp][] = [
  ["is not found", (x) => x.reply(404), /HTTP 404/],
  ["is a page", (x) => x.page("Error"), /web page/],
  [
    "is cut short under a right length",
    (x) => x.reply(200, {}, bytesFor(x).subarray(0, 1000)),
    /cut short/,
  ],
  ["has only tables", (x) => x.reply(200, {}, bytesFor(x).subarray(0, 3 * 188)), /cut short/],
  ["is empty", (x) => x.reply(200), /sent is/],
];

test.each(FAULTS)("a segment that once %s is fetched again", async (_title, fault) => {
  let isFirst = true;
  const origin = await site(
    folder,
    (x) => x.path.endsWith("3.ts") && isFirst && ((isFirst = false), fault(x), true),
  );
  const rig = await Rig.start();
  await plays(rig, await rig.add(`${origin.url}/index.m3u8`, { video }), clip);
});

test.each(FAULTS.slice(0, 3))(
  "one that always %s stops the download, until a gap is allowed",
  async (_title, fault, says) => {
    const origin = await site(folder, (x) => x.path.endsWith("3.ts") && (fault(x), true));
    const rig = await Rig.start();
    const id = await rig.add(`${origin.url}/index.m3u8`, { video, name: "a.mp4" });
    const { code, message } = await rig.problem(id);
    expect([code, message]).toEqual([
      "segment-missing",
      expect.stringMatching(/^1 segment is missing, from 0:03/),
    ]);
    expect(message).toMatch(says);
    expect(rig.files()).toEqual([expect.stringMatching(/\.part$/)]);
    await rig.engine.edit(id, { allowGaps: true });
    const { notice, frames } = await plays(rig, id, clip, { allowsGaps: true });
    expect([notice, frames.video.length]).toEqual([
      expect.stringMatching(/1 s of video.*0:03/),
      70,
    ]);
  },
);

test("a segment that ends cleanly but too soon is reported", async () => {
  const origin = await site(
    folder,
    (x) => x.path.endsWith("3.ts") && (x.reply(200, {}, bytesFor(x).subarray(0, 20 * 188)), true),
  );
  const rig = await Rig.start();
  const { notice } = await rig.ends(await rig.add(`${origin.url}/index.m3u8`, { video }));
  expect(notice).toMatch(/lack some .* at 0:03/);
});

test("a whole file that is shorter than its index says is missing", async () => {
  const dash = await publish(studio, "dash", clip, "-an -single_file 1 -global_sidx 1");
  const whole = readFileSync(join(dash, "index-stream0.mp4"));
  const mpd =
    '<MPD mediaPresentationDuration="PT8S"><Period><AdaptationSet mimeType="video/mp4"><Representation id="v"><BaseURL>a.mp4</BaseURL></Representation></AdaptationSet></Period></MPD>';
  const origin = await serving((x) =>
    x.path === "/a.mp4"
      ? x.send(whole.subarray(0, whole.lastIndexOf("moof") - 4))
      : x.reply(200, {}, mpd),
  );
  const rig = await Rig.start();
  expect((await rig.problem(await rig.add(origin.url, { video }))).message).toMatch(/cut short/);
});

test("a gap that the playlist declares is not asked for, and is reported", async () => {
  const text = readFileSync(join(folder, "index.m3u8"), "utf8");
  writeFileSync(join(folder, "gap.m3u8"), text.replace("index2.ts", "#EXT-X-GAP\nindex2.ts"));
  const [rig, origin] = [await Rig.start(), await site(folder)];
  const { notice } = await plays(rig, await rig.add(`${origin.url}/gap.m3u8`, { video }), clip, {
    allowsGaps: true,
  });
  expect([notice, segmentsIn(origin).join("")]).toEqual([
    expect.stringContaining("0:02"),
    "0134567",
  ]);
});

test("links that expire are renewed from the manifest", async () => {
  let [token, uses] = [0, 0];
  const origin = await serving((exchange) => {
    if (exchange.path.endsWith("m3u8")) {
      [token, uses] = [token + 1, 0];
      return exchange.reply(
        200,
        {},
        bytesFor(exchange).toString().replaceAll(".ts", `.ts?${token}`),
      );
    }
    return exchange.path.endsWith(`?${token}`) && ++uses <= 1
      ? sendFrom(folder, exchange)
      : exchange.reply(403);
  });
  const rig = await Rig.start();
  await plays(rig, await rig.add(`${origin.url}/index.m3u8`, { video }), clip);
});

test("a server that allows two connections gets two", async () => {
  const origin = await serving((x) =>
    x.concurrent > 2 ? x.reply(503) : sendFrom(folder, x, { rate: 200 * KiB }),
  );
  const rig = await Rig.start();
  await plays(rig, await rig.add(`${origin.url}/index.m3u8`, { video }), clip);
  expect(origin.log.length).toBeLessThan(25);
});

test("a speed limit holds it back, and a higher one lets it go", async () => {
  const [rig, origin] = [await Rig.start(), await site(folder)];
  const id = await rig.add(`${origin.url}/index.m3u8`, { video, speedLimit: KiB });
  await until(() => origin.log.length >= 3 && origin.open === 0);
  await rig.engine.move([id], null);
  expect([origin.log.length, rig.get(id).video?.seconds]).toEqual([3, 0]);
  await rig.engine.edit(id, { speedLimit: 0 });
  await plays(rig, id, clip);
});

test("after a restart, only what is missing and one sample are fetched, even if the manifest's link is spent", async () => {
  const { rig, origin, id } = await begun();
  origin.behaviour = (x) => (x.path.endsWith("m3u8") ? x.reply(410) : sendFrom(folder, x));
  await rig.restart();
  await rig.engine.resume([id]);
  await plays(rig, id, clip);
  expect(segmentsIn(origin)).toEqual(["4", "5", "6", "7"]);
});

test("an outage is waited out", async () => {
  const { rig, origin, id } = await begun();
  await origin.close();
  await rig.engine.resume([id]);
  expect(await rig.problem(id)).toMatchObject({ kind: "waiting" });
  await serving((exchange) => sendFrom(folder, exchange), origin.port);
  rig.engine.wake();
  await plays(rig, id, clip);
});

test("a link that has died takes a new one, if that has the same video", async () => {
  const { rig, origin, id } = await begun();
  origin.behaviour = (exchange) => exchange.reply(403);
  await rig.engine.resume([id]);
  expect(await rig.problem(id)).toMatchObject({ code: "link-expired" });
  const [wrong, right] = [await site(otherFolder), await site(folder)];
  await expect(rig.engine.relink(id, { url: `${wrong.url}/index.m3u8` })).rejects.toThrow(
    /different video/,
  );
  await rig.engine.relink(id, { url: `${right.url}/index.m3u8` });
  await plays(rig, id, clip);
  expect(segmentsIn(right)).toEqual(["4", "5", "6", "7"]);
});

test("two encodings never meet in one file", async () => {
  const { rig, origin, id } = await begun();
  origin.behaviour = (exchange) => sendFrom(otherFolder, exchange);
  await rig.engine.resume([id]);
  expect((await plays(rig, id, otherClip)).notice).toMatch(/changed on the server/);
});

test("a short clip in the video's place costs no bytes", async () => {
  const { rig, origin, id } = await begun();
  const { doneBytes } = rig.get(id);
  origin.behaviour = (x) => x.reply(200, {}, "#EXTM3U\n#EXTINF:1,\nexpired.ts\n#EXT-X-ENDLIST\n");
  await rig.engine.resume([id]);
  expect(await rig.problem(id)).toMatchObject({ code: "different-file" });
  expect(rig.get(id).doneBytes).toBe(doneBytes);
});

test("a part file that was cut short gives what it still holds", async () => {
  const { rig, id } = await begun();
  truncateSync(rig.partFile, rig.get(id).doneBytes - 5000);
  await rig.engine.resume([id]);
  await plays(rig, id, clip);
});

test("joining that was interrupted needs no server", async () => {
  const origin = await site(folder);
  const rig = await Rig.start({ joinWorker: join(folder, "idle.cjs") });
  writeFileSync(join(folder, "idle.cjs"), "setInterval(() => {}, 1000);");
  const id = await rig.add(`${origin.url}/index.m3u8`, { video });
  await rig.reaches(id, "finishing");
  await Promise.all([rig.engine.close(), origin.close()]);
  await rig.open({ joinWorker: JOIN_WORKER });
  await plays(rig, id, clip);
});
