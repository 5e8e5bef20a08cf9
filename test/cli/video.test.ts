import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { KiB } from "../../shared/units";
import { startCli } from "../support/cli";
import { serving, until } from "../support/engine";
import { needsPosix } from "../support/needs";
import { seededRandom } from "../support/origin";
import { assertSameFrames } from "../support/video/frames";
import { publishMaster } from "../support/video/master";
import { liveSite, publish, sendFrom, site } from "../support/video/site";
import { openStudio } from "../support/video/studio";
import { place } from "./place";

const studio = openStudio();

test("ls lists a video's choices, get hints at --video, and the flags pick", async () => {
  const clips = {
    small: await studio.clip({ seed: 1 }),
    large: await studio.clip({ size: "192x128" }),
  };
  const folder = await publishMaster(join(studio.folder, "master"), clips);
  const origin = await site(
    folder,
    (x) => x.path === "/play" && (x.redirect("/master.m3u8"), true),
  );
  const { get, home, dir } = place();
  const listed = await startCli(["ls", `${origin.url}/play`, "--data-dir", home], home).ended;
  expect(listed.stdout).toMatch(
    /video +128p +400 kbit\/s +about 195.* \(default\)\nvideo +64p[^]*audio +de[^]*subtitles +en/,
  );
  const link = `${origin.url}/master.m3u8`;
  expect(await get(link)).toMatchObject({
    code: 0,
    stdout: `${join(dir, "master.m3u8")}\n`,
    stderr: expect.stringContaining("--video"),
  });
  expect((await get(link, "--quality", "64")).code).toBe(2);
  const run = await get(
    link,
    "--video",
    "--quality",
    "64p",
    "--audio",
    "de",
    "--subtitles",
    "en",
    "-o",
    "a.mp4",
  );
  expect(run).toEqual({ code: 0, stdout: `${join(dir, "a.mp4")}\n`, stderr: "" });
  await assertSameFrames(join(dir, "a.mp4"), clips.small);
  expect(readdirSync(dir).sort()).toEqual(["a.en.vtt", "a.mp4", "master.m3u8"]);
});

test.each([
  ["hls", "index.m3u8"],
  ["dash", "index.mpd"],
] as const)(
  "%s that is killed at random moments ends as the source's frames",
  async (format, name) => {
    const clip = await studio.clip({ seconds: 12 });
    const folder = await publish(studio, format, clip);
    const origin = await serving((exchange) => sendFrom(folder, exchange, { rate: 60 * KiB }));
    const { start, dir } = place();
    const random = seededRandom(format);
    let kills = 0;
    for (; ; kills++) {
      const asked = origin.log.length;
      const run = start([`${origin.url}/${name}`, "--video", "-o", "a.mp4", "-c", "2"]);
      await Promise.race([until(() => origin.log.length > asked).catch(() => {}), run.ended]);
      await Promise.race([sleep(400 + 100 * kills + 600 * random()), run.ended]);
      // Once it has its name, the command is as good as over, and another would save a second copy.
      if (!readdirSync(dir).includes("a.mp4")) run.child.kill("SIGKILL");
      if ((await run.ended).code === 0) break;
    }
    expect([kills > 0, readdirSync(dir)]).toEqual([true, ["a.mp4"]]);
    await assertSameFrames(join(dir, "a.mp4"), clip);
  },
);

test.each(["SIGINT", "SIGKILL"] as const)(
  "a recording that is ended by %s is a playable file",
  async (signal) => {
    needsPosix("signals");
    const clip = await studio.clip({ seconds: 12 });
    const { origin, state, link } = await liveSite(await publish(studio, "hls", clip));
    const { start, get, dir } = place();
    const args = [link, "--video", "-o", "a.mp4"];
    const run = start(args);
    await until(() => origin.log.length > 4);
    state.edge = 6;
    await until(() => origin.log.length > 11);
    run.child.kill(signal);
    expect((await run.ended).code).toBe(signal === "SIGINT" ? 0 : null);
    if (signal === "SIGKILL") {
      const left = readdirSync(dir).find((file) => file.endsWith(".unpacked"))!;
      expect(
        (await assertSameFrames(join(dir, left), clip, { allowsGaps: true })).video.length,
      ).toBeGreaterThan(20);
      origin.behaviour = (exchange) => exchange.reply(404);
      expect((await get(...args)).code).toBe(0);
    }
    expect(readdirSync(dir)).toEqual(["a.mp4"]);
    expect(
      (await assertSameFrames(join(dir, "a.mp4"), clip, { allowsGaps: true })).video,
    ).toHaveLength(60);
  },
);
