import { randomBytes } from "node:crypto";
import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { startJoiner } from "../../../electron/engine/kinds/video/join";
import { SluiceError } from "../../../shared/problems";
import { needsLinux } from "../../support/needs";
import type { ClipOptions } from "../../support/video/clips";
import { assertSameFrames, framesOf } from "../../support/video/frames";
import { JOIN_WORKER } from "../../support/engine";
import { beginJoining, inRow, joinAll } from "../../support/video/joining";
import { openStudio } from "../../support/video/studio";

const { folder, clip, hls } = openStudio();

async function expectRefusal(joining: Promise<unknown>, words: RegExp): Promise<void> {
  await expect(joining).rejects.toBeInstanceOf(SluiceError);
  await expect(joining).rejects.toMatchObject({
    code: "cannot-join",
    message: expect.stringMatching(words),
  });
}

test.concurrent.each(["mp4", "mkv"] as const)(
  "a live %s plays while it is written",
  async (container) => {
    const segments = await hls(await clip());
    const { joiner, target, feed } = beginJoining(folder, [{ takes: "both" }], {
      isLive: true,
      container,
    });
    for (const segment of segments) feed(0, segment);
    const copy = join(folder, `so-far.${container}`);
    await vi.waitFor(
      async () => {
        copyFileSync(target, copy);
        expect((await framesOf(copy)).video.length).toBeGreaterThanOrEqual(20);
      },
      { timeout: 20_000, interval: 200 },
    );
    await joiner.stop();
    await assertSameFrames(target, await clip(), { allowsGaps: true });
    await expect(joiner.done).rejects.toMatchObject({ name: "AbortError" });
  },
);

test.concurrent("a track without pieces is a warning, and no pieces at all a refusal", async () => {
  const joined = await joinAll(folder, [
    { takes: "video", segments: await hls(await clip()) },
    { takes: "audio", segments: [] },
    { takes: "subtitles", segments: [] },
  ]);
  expect(joined).toMatchObject({
    warnings: [expect.stringContaining("sound")],
    subtitles: ["WEBVTT\n"],
  });
  await expectRefusal(
    joinAll(folder, [{ takes: "both", segments: [] }]),
    /neither picture nor sound/,
  );
});

test.concurrent("says what one file cannot hold", async () => {
  const [aac, ac3] = [await hls(await clip()), await hls(await clip({ audio: "ac3", seconds: 1 }))];
  await expectRefusal(
    joinAll(folder, [{ takes: "both", segments: inRow([aac, ac3]) }]),
    /from AAC to AC3/,
  );
  await expectRefusal(
    joinAll(folder, [{ takes: "both", segments: aac }], { container: "webm" }),
    /webm file cannot hold/,
  );
});

test.concurrent("warns of a part with another sample rate", async () => {
  const runs = [await hls(await clip()), await hls(await clip({ sampleRate: 22050, seconds: 1 }))];
  const { warnings } = await joinAll(folder, [{ takes: "both", segments: inRow(runs) }]);
  expect(warnings).toEqual([expect.stringContaining("another sample rate")]);
});

test.concurrent("refuses a codec that it cannot copy, rather than leave it out", async () => {
  const bytes = readFileSync(await clip({ seconds: 1, args: "-c:v mpeg2video" }, "ts"));
  await expectRefusal(
    joinAll(folder, [{ takes: "both", segments: [{ bytes, start: 0, duration: 1, period: 0 }] }]),
    /picture is in MPEG-2/,
  );
});

test.concurrent.each<[string, ClipOptions]>([
  ["mp4", { args: "-movflags faststart" }],
  ["ts", {}],
  ["mkv", {}],
])("refuses a whole %s file that is cut short", async (extension, options) => {
  const bytes = readFileSync(await clip({ ...options, seconds: 1 }, extension)).subarray(0, -999);
  await expectRefusal(
    joinAll(folder, [{ takes: "both", segments: [{ bytes, start: 0, duration: 1, period: 0 }] }]),
    /cut short/,
  );
});

test.concurrent("refuses encrypted samples", async () => {
  const key = "00".repeat(16);
  const args = `-encryption_scheme cenc-aes-ctr -encryption_key ${key} -encryption_kid ${key}`;
  const bytes = readFileSync(await clip({ seconds: 1, args }));
  await expectRefusal(
    joinAll(folder, [{ takes: "both", segments: [{ bytes, start: 0, duration: 1, period: 0 }] }]),
    /DRM/,
  );
});

test("refuses what is no media", async () => {
  const bytes = Buffer.concat([Buffer.from("????"), randomBytes(999)]);
  await expectRefusal(
    joinAll(folder, [{ takes: "both", segments: [{ bytes, start: 0, duration: 1, period: 0 }] }]),
    /cannot read/,
  );
});

test.concurrent("a full disk comes through as the system's error", async () => {
  needsLinux("/dev/full");
  const joining = joinAll(folder, [{ takes: "both", segments: await hls(await clip()) }], {
    target: "/dev/full",
  });
  await expect(joining).rejects.toMatchObject({
    code: "ENOSPC",
    syscall: expect.stringContaining("write"),
  });
});

test("a worker that does not load is a refusal", async () => {
  const plan = {
    source: join(folder, "none"),
    target: join(folder, "never"),
    isLive: false,
    tracks: [],
  };
  await expectRefusal(startJoiner(plan, join(folder, "missing.cjs")).done, /could not be joined/);
  expect(existsSync(plan.target)).toBe(false);
});

test("mediabunny ships with its licence and a pointer to its source", () => {
  const notice = readFileSync(join(dirname(JOIN_WORKER), "join-worker.licenses.md"), "utf8");
  expect(notice).toMatch(
    /Mozilla Public License Version 2\.0[^]*github\.com\/Vanilagy\/mediabunny/,
  );
});
