import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { ensureSystem } from "../../scripts/lib/system.mjs";
import { messageOf } from "../../shared/problems";
import { GiB, MiB } from "../../shared/units";
import { startNginx } from "../support/nginx";
import { ffmpeg } from "../support/video/clips";
import { SLUICE_BIN, thenSync } from "./clients";
import { startShaped } from "./origin";
import { type Section, median, progress, table, verdict } from "./report";
import { type Usage, inFreshFolders, measure } from "./run";

const SEGMENTS = 128;
const SHAPE = { latencyMs: 40, linkRate: 16 * MiB, connectionRate: 2 * MiB };
const BOUNDS = { limit: 1.15, memory: 400 * MiB };

/** Each leaves a file named `out`. That of streamlink is the transport stream as it came. */
const CLIENTS: Record<string, (link: string, scratchDir: string) => string[]> = {
  sluice: (link, scratchDir) => [
    process.execPath,
    SLUICE_BIN,
    "get",
    link,
    "--video",
    "-o",
    "out.mp4",
    "--data-dir",
    scratchDir,
  ],
  "yt-dlp -N 16": (link) =>
    thenSync([
      "yt-dlp",
      "--ignore-config",
      "--no-cache-dir",
      "-q",
      "-N",
      "16",
      "-o",
      "out.mp4",
      link,
    ]),
  "streamlink, 10 threads": (link) =>
    thenSync([
      "streamlink",
      "-l",
      "error",
      "--stream-segment-threads",
      "10",
      "-o",
      "out.ts",
      `hls://${link}`,
      "best",
    ]),
  ffmpeg: (link) =>
    thenSync(["ffmpeg", "-nostdin", "-v", "error", "-i", link, "-c", "copy", "out.mp4"]),
};

/** Cuts noise into TS segments of 2 s and about 2 MiB. Resolves to their folder and joint size. */
async function makeStream(workDir: string, segments: number) {
  await ensureSystem({ commands: ["ffmpeg"] });
  const [clip, root] = [join(workDir, "noise.mp4"), join(workDir, `stream-${segments}`)];
  mkdirSync(root);
  await ffmpeg(
    "-f lavfi -i testsrc2=s=640x360:r=30:d=8,noise=alls=40:allf=t -f lavfi -i anoisesrc=r=48000:d=8",
    "-c:v libx264 -preset veryfast -g 60 -sc_threshold 0 -b:v 8030k -maxrate 8030k -bufsize 1000k -x264-params nal-hrd=cbr -c:a aac -b:a 128k",
    [clip],
  );
  await ffmpeg(
    `-stream_loop ${segments / 4 - 1}`,
    ["-i", clip],
    "-c copy -f hls -hls_time 2 -hls_playlist_type vod",
    [join(root, "index.m3u8")],
  );
  const size = readdirSync(root).reduce((sum, name) => sum + statSync(join(root, name)).size, 0);
  return { root, size };
}

/** A hash of every decoded picture. */
const picturesOf = async (path: string): Promise<string> =>
  (await ffmpeg(["-i", path], "-map 0:v -vsync passthrough -f md5 -")).stdout;

function runClient(name: string, link: string, workDir: string, pictures: string): Promise<Usage> {
  return inFreshFolders(workDir, async (dir, scratchDir) => {
    const usage = await measure(
      CLIENTS[name]!(link, scratchDir),
      dir,
      join(scratchDir, "usage.txt"),
    );
    if ((await picturesOf(join(dir, readdirSync(dir)[0]!))) !== pictures)
      throw new Error("The pictures differ.");
    progress(`video, ${name}: ${usage.seconds.toFixed(2)} s`);
    return usage;
  });
}

export async function raceVideo(workDir: string, runs: number): Promise<Section> {
  await ensureSystem({ commands: ["yt-dlp", "streamlink"] });
  const { root, size } = await makeStream(workDir, SEGMENTS);
  const pictures = await picturesOf(join(root, "index.m3u8"));
  const results = new Map(
    Object.keys(CLIENTS).map((name): [string, (Usage | void)[]] => [name, []]),
  );
  for (let round = 0; round < runs; round++) {
    for (const [name, usages] of results) {
      // It takes one segment at a time, and so a minute.
      if (name === "ffmpeg" && round > 0) continue;
      const origin = await startShaped([{ ...SHAPE, root }]);
      const run = runClient(name, `${origin.urls[0]}/index.m3u8`, workDir, pictures);
      usages.push(await run.catch((error) => progress(`video, ${name}: ${messageOf(error)}`)));
      await origin.stop();
    }
  }
  const figure = (name: string, key: keyof Usage): number => {
    const usages = results.get(name) ?? [];
    return usages.every((usage) => usage !== undefined)
      ? median(usages.map((usage) => usage[key]))
      : NaN;
  };
  const limit = size / SHAPE.linkRate;
  const own = figure("sluice", "seconds");
  const passed =
    own <= BOUNDS.limit * limit &&
    ![...results.keys()].some((name) => figure(name, "seconds") < own);
  const rows = [...results.keys()].map((name) => [
    name,
    figure(name, "seconds").toFixed(2),
    (figure(name, "seconds") / limit).toFixed(2),
    figure(name, "cpuSeconds").toFixed(1),
    (figure(name, "peakBytes") / MiB).toFixed(0),
  ]);
  const summary = `${(size / MiB).toFixed(0)} MiB, so the limit is ${limit.toFixed(1)} s. Sluice first, and within ${BOUNDS.limit}× of it: ${verdict(passed)}.`;
  return {
    markdown: `## Video\n\n${table(["Client", "Seconds", "× limit", "CPU seconds", "Peak MiB"], rows)}\n\n${summary}`,
    passed,
  };
}

export async function measureVideoMemory(workDir: string): Promise<Section> {
  const { root, size } = await makeStream(workDir, 8 * SEGMENTS);
  const nginx = await startNginx({ root });
  const pictures = await picturesOf(join(root, "index.m3u8"));
  const { peakBytes, seconds } = await runClient(
    "sluice",
    `${nginx.url}/index.m3u8`,
    workDir,
    pictures,
  ).finally(nginx.stop);
  rmSync(root, { recursive: true });
  const passed = peakBytes < BOUNDS.memory;
  const line = `${(size / GiB).toFixed(1)} GiB from nginx took ${seconds.toFixed(1)} s and ${(peakBytes / MiB).toFixed(0)} MiB (under ${BOUNDS.memory / MiB}): ${verdict(passed)}.`;
  return { markdown: `## Memory for a video\n\n${line}`, passed };
}
