import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { ensureSystem } from "../../scripts/lib/system.mjs";
import { KiB, MiB } from "../../shared/units";
import { startNginx } from "../support/nginx";
import { plant, treeAt } from "../support/tree";
import { SLUICE_BIN, thenSync } from "./clients";
import { startDistance } from "./origin/distance";
import { type Section, median, progress, table, verdict } from "./report";
import { type Usage, inFreshFolders, measure } from "./run";

const FILES = 2000;
const ROUND_TRIP_MS = 40;

/** It has twice the connections that Sluice allows itself, so it is shown and not counted. */
const UNMATCHED = "rclone copy, 64 connections";

/** As many connections look at files as fetch them. */
const rclone = (each: number) => (link: string) =>
  thenSync([
    "rclone",
    "--config",
    "",
    "-q",
    "copy",
    `--transfers=${each}`,
    `--checkers=${each}`,
    "--http-url",
    link,
    ":http:",
    "pub",
  ]);

/** Each leaves the tree in `pub`. */
const CLIENTS: Record<string, (link: string, scratchDir: string) => string[]> = {
  sluice: (link, scratchDir) => [
    process.execPath,
    SLUICE_BIN,
    "get",
    "-r",
    link,
    "--data-dir",
    scratchDir,
  ],
  "wget -r": (link) =>
    thenSync([
      "wget",
      "--no-config",
      "-q",
      "-r",
      "-np",
      "-nH",
      "-e",
      "robots=off",
      "-R",
      "index.html*",
      link,
    ]),
  "lftp mirror, 32 connections": (link) =>
    thenSync(["lftp", "--norc", "-c", `open ${link}; mirror --parallel=32 . pub`]),
  "rclone copy, 32 connections": rclone(16),
  [UNMATCHED]: rclone(32),
};

export async function raceTree(workDir: string, runs: number): Promise<Section> {
  await ensureSystem({ commands: ["wget", "lftp", "rclone"] });
  const root = join(workDir, "tree");
  const files = Array.from({ length: FILES }, (_, n) => [
    `pub/a${n % 10}/b${Math.floor(n / 10) % 10}/${n}.bin`,
    randomBytes(16 * KiB),
  ]);
  plant(root, Object.fromEntries(files));
  const expected = treeAt(root);
  const nginx = await startNginx({ root, directives: "autoindex on;" });
  const line = await startDistance(nginx.port, ROUND_TRIP_MS);
  const results = new Map(Object.keys(CLIENTS).map((name): [string, Usage[]] => [name, []]));
  try {
    for (let round = 0; round < runs; round++) {
      for (const [name, usages] of results) {
        // One run of a client that takes a file at a time says enough, and takes minutes.
        if (name.startsWith("wget") && round > 0) continue;
        await inFreshFolders(workDir, async (dir, scratchDir) => {
          const command = CLIENTS[name]!(`http://127.0.0.1:${line.port}/pub/`, scratchDir);
          usages.push(await measure(command, dir, join(scratchDir, "usage.txt")));
          if (!isDeepStrictEqual(treeAt(dir), expected))
            throw new Error(`The tree of ${name} differs.`);
          progress(`tree, ${name}: ${usages.at(-1)!.seconds.toFixed(2)} s`);
        });
      }
    }
  } finally {
    line.stop();
    await nginx.stop();
  }
  const figure = (name: string, key: keyof Usage): number =>
    median(results.get(name)!.map((usage) => usage[key]));
  const names = [...results.keys()];
  const passed = names.every(
    (name) => name === UNMATCHED || figure(name, "seconds") >= figure("sluice", "seconds"),
  );
  const rows = names.map((name) => [
    name,
    figure(name, "seconds").toFixed(2),
    figure(name, "cpuSeconds").toFixed(1),
    (figure(name, "peakBytes") / MiB).toFixed(0),
  ]);
  return {
    markdown: `## A tree\n\n${table(["Client", "Seconds", "CPU seconds", "Peak MiB"], rows)}\n\nSluice first at 32 connections or fewer: ${verdict(passed)}.`,
    passed,
  };
}
