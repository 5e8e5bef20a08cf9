import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import type { VideoChoice } from "../../../shared/video";
import { Rig, until } from "../../support/engine";
import { liveSite, plays, publish, sendFrom, site } from "../../support/video/site";
import { openStudio } from "../../support/video/studio";

const studio = openStudio();
let [clip, folder] = ["", ""];
beforeAll(async () => {
  clip = await studio.clip({ seconds: 8 });
  folder = await publish(studio, "hls", clip);
});

async function recording(video: VideoChoice = {}, firstNumber = 0) {
  const [rig, live] = [await Rig.start(), await liveSite(folder)];
  live.state.firstNumber = firstNumber;
  const id = await rig.add(live.link, { video });
  const has = (seconds: number) => until(() => rig.get(id).video?.seconds === seconds);
  await has(3);
  const saved = async () => {
    const { frames, notice } = await plays(rig, id, clip, { allowsGaps: true });
    return { seconds: frames.video.length / 10, notice };
  };
  return { rig, id, has, saved, ...live };
}

test("a live stream is recorded until it ends, also when it begins to count anew", async () => {
  const { rig, id, has, state } = await recording({}, 500);
  expect(rig.get(id)).toMatchObject({ size: null, video: { isLive: true } });
  Object.assign(state, { edge: 6, firstNumber: 0 });
  await has(6);
  Object.assign(state, { edge: 8, hasEnded: true });
  expect((await plays(rig, id, clip)).notice).toBeNull();
});

test("or for as long as was asked", async () => {
  const { state, saved } = await recording({ seconds: 4 });
  state.edge = 6;
  expect(await saved()).toEqual({ seconds: 4, notice: null });
});

test.each([false, true])("or until its user stops it, paused: %s", async (isPaused) => {
  const { rig, id, origin, saved } = await recording();
  if (isPaused) await rig.engine.pause([id]).then(origin.close);
  await rig.engine.edit(id, { stopRecording: true });
  await rig.engine.resume([id]);
  expect(await saved()).toEqual({ seconds: 3, notice: null });
});

test("what went by during a restart is a gap, which is reported", async () => {
  const { rig, state, saved } = await recording();
  await rig.restart(() => Object.assign(state, { edge: 8, hasEnded: true }));
  expect(await saved()).toEqual({
    seconds: 6,
    notice: expect.stringMatching(/2 s of video.*0:03/),
  });
});

test.each([false, true])(
  "a stream that has gone leaves what was recorded, after a restart: %s",
  async (restarts) => {
    const { rig, origin, saved } = await recording();
    const remove = () => (origin.behaviour = (exchange) => exchange.reply(404));
    await (restarts ? rig.restart(remove) : Promise.resolve(remove()));
    expect(await saved()).toEqual({ seconds: 3, notice: expect.stringMatching(/stream was lost/) });
  },
);

test("segments that fail at its end are reported", async () => {
  const { origin, state, saved } = await recording();
  const { behaviour } = origin;
  origin.behaviour = (x) => (x.path.endsWith(".ts") ? x.reply(404) : behaviour(x));
  Object.assign(state, { edge: 5, hasEnded: true });
  expect(await saved()).toEqual({
    seconds: 3,
    notice: expect.stringMatching(/2 s of video.*0:03/),
  });
});

test("one whose segments are all refused ends", async () => {
  const { origin, state, saved } = await recording();
  const { behaviour } = origin;
  origin.behaviour = (x) =>
    x.path.endsWith(".ts") ? x.reply(403) : ((state.edge += 3), behaviour(x));
  expect(await saved()).toEqual({ seconds: 3, notice: expect.stringMatching(/HTTP 403/) });
});

test("a stale playlist repeats nothing, and a restarted encoder loses nothing", async () => {
  const { rig, id, origin, state, has } = await recording();
  for (const edge of [6, 8]) await has((state.edge = edge));
  const asked = origin.log.length;
  state.edge = 3;
  await until(() => origin.log.length > asked + 3);
  const otherClip = await studio.clip({ seconds: 3, seed: 1 });
  const [other, { behaviour }] = [await publish(studio, "hls", otherClip), origin];
  origin.behaviour = (x) => (x.path.endsWith(".ts") ? sendFrom(other, x) : behaviour(x));
  state.hasEnded = true;
  expect((await plays(rig, id, [clip, otherClip])).notice).toBeNull();
});

test("a live list whose stated duration drifts repeats no segment", async () => {
  const dash = await publish(studio, "dash", clip, "-an");
  let count = 2;
  const origin = await site(dash, (exchange) => {
    if (!exchange.path.endsWith("mpd")) return false;
    const kind =
      (count += 2) < 8
        ? `type="dynamic" minimumUpdatePeriod="PT1S" availabilityStartTime="${new Date(Date.now() - 9000).toISOString()}"`
        : 'mediaPresentationDuration="PT8S"';
    const entries = Array.from(
      { length: count },
      (_, n) => `<SegmentURL media="chunk-stream0-0000${n + 1}.m4s"/>`,
    );
    exchange.reply(
      200,
      {},
      `<MPD ${kind}><Period start="PT0S"><AdaptationSet mimeType="video/mp4"><Representation id="0">
      <SegmentList timescale="1000" duration="${960 + 5 * count}"><Initialization sourceURL="init-stream0.m4s"/>${entries.join("")}</SegmentList>
      </Representation></AdaptationSet></Period></MPD>`,
    );
    return true;
  });
  const rig = await Rig.start();
  const { notice } = await plays(rig, await rig.add(`${origin.url}/a.mpd`, { video: {} }), clip, {
    only: "video",
  });
  expect(notice).toBeNull();
});

test("a live MPD is followed as its timeline grows", async () => {
  const dash = await publish(studio, "dash", clip, "-an");
  const timescale = Number(
    /timescale="(\d+)"/.exec(readFileSync(join(dash, "index.mpd"), "utf8"))![1],
  );
  let count = 2;
  const origin = await site(dash, (exchange) => {
    if (!exchange.path.endsWith("mpd")) return false;
    const kind =
      (count += 3) < 8
        ? `type="dynamic" minimumUpdatePeriod="PT1S" availabilityStartTime="${new Date(Date.now() - 9000).toISOString()}"`
        : 'mediaPresentationDuration="PT8S"';
    exchange.reply(
      200,
      {},
      `<MPD ${kind}><Period start="PT0S"><AdaptationSet mimeType="video/mp4"><Representation id="0">
      <SegmentTemplate timescale="${timescale}" initialization="init-stream0.m4s" media="chunk-stream0-$Number%05d$.m4s">
      <SegmentTimeline><S t="0" d="${timescale}" r="${count - 1}"/></SegmentTimeline></SegmentTemplate></Representation></AdaptationSet></Period></MPD>`,
    );
    return true;
  });
  const rig = await Rig.start();
  const { video } = await plays(rig, await rig.add(`${origin.url}/a.mpd`, { video: {} }), clip, {
    only: "video",
  });
  expect(video).toMatchObject({ isLive: true });
});
