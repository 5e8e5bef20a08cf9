import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../../shared/units";
import type { Finding } from "../report";
import type { App } from "./launch";

/** Chromium saves its own preferences and cache index up to half a minute after it starts. */
const SETTLE_MS = 40 * SECOND;
const WATCH_MS = 20 * SECOND;
/** The unit of the times in /proc. */
const TICK_MS = 10;

function cpuMs(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)?.split(" ") ?? [];
  const [user, system] = fields.slice(11, 13);
  return (Number(user) + Number(system)) * TICK_MS;
}

function filesWrittenSince(time: number, dir: string): string[] {
  return readdirSync(dir, { recursive: true, encoding: "utf8" }).filter((name) => {
    const stats = statSync(join(dir, name), { throwIfNoEntry: false });
    return stats?.isFile() && stats.mtimeMs > time;
  });
}

/** What all of the app's processes do while it is left alone with its window open. */
export async function watchIdle({ main }: App, dataDir: string): Promise<Finding[]> {
  await sleep(SETTLE_MS);
  const pids = await main.evaluate(({ app }) => app.getAppMetrics().map(({ pid }) => pid));
  const used = () => pids.reduce((sum, pid) => sum + cpuMs(pid), 0);
  const [since, before] = [Date.now(), used()];
  await sleep(WATCH_MS);
  const share = (used() - before) / WATCH_MS;
  const written = filesWrittenSince(since, dataDir);
  return [
    {
      what: `Idle CPU over ${WATCH_MS / SECOND} s, all processes`,
      measured: `${(share * 100).toFixed(2)}% of a core`,
      bound: "under 1%",
      passed: share < 0.01,
    },
    {
      what: "Files written while idle",
      measured: written.join(", ") || "none",
      bound: "none",
      passed: written.length === 0,
    },
  ];
}
