import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { electronPath } from "../../../scripts/lib/electron.mjs";
import { GiB, MINUTE, MiB } from "../../../shared/units";
import { sluiceArguments } from "../clients";
import { startReal } from "../origin";
import { checkPayload, nameOf } from "../payload";
import { type Section, findingsSection, median, progress } from "../report";
import { inFreshFolders, measure } from "../run";
import { type App, appearance, paste, withApp } from "./launch";

const FILE = { size: 2 * GiB, seed: 0 };

async function moment(happened: () => boolean): Promise<number> {
  const deadline = performance.now() + 5 * MINUTE;
  while (!happened()) {
    if (performance.now() > deadline) throw new Error("The download did not get on.");
    await sleep(10, undefined, { ref: false });
  }
  return performance.now();
}

/** From the part file's creation to the final name, so that starting a runtime does not count. */
async function watchMiBPerSecond(dir: string): Promise<number> {
  const start = await moment(() => readdirSync(dir).length > 0);
  const end = await moment(() => existsSync(join(dir, nameOf(FILE))));
  return FILE.size / MiB / ((end - start) / 1000);
}

async function withoutWindow(url: string, dir: string, scratchDir: string): Promise<number> {
  const job = { links: [[url]], caFile: undefined, scratchDir };
  const command = ["env", "ELECTRON_RUN_AS_NODE=1", await electronPath(), ...sluiceArguments(job)];
  const running = measure(command, dir, join(scratchDir, "usage.txt"));
  const [speed] = await Promise.all([watchMiBPerSecond(dir), running]);
  return speed;
}

async function withWindow(app: App, url: string, dir: string) {
  await paste(app, url);
  const delays = await app.main.evaluateHandle(() => {
    const monitor = process
      .getBuiltinModule("node:perf_hooks")
      .monitorEventLoopDelay({ resolution: 1 });
    monitor.enable();
    return monitor;
  });
  const speed = await watchMiBPerSecond(dir);
  return { speed, delayMs: await delays.evaluate((monitor) => monitor.percentile(99) / 1e6) };
}

/** From a click on Pause at full speed to the frame that shows the row as paused. */
async function pauseMs(app: App, url: string): Promise<number> {
  const { page } = app;
  await paste(app, url);
  await appearance(page, '[data-state="active"]');
  await sleep(700);
  const row = page.getByRole("row");
  const elapsed = await row.getByRole("button", { name: "Pause" }).evaluate(async (button) => {
    const clickedAt = performance.now();
    (button as HTMLElement).click();
    while (!document.querySelector('[data-state="paused"]')) {
      if (document.querySelector('[data-state="done"]')) throw new Error("Pause came too late.");
      await new Promise(requestAnimationFrame);
    }
    return performance.now() - clickedAt;
  });
  await row.getByRole("button", { name: "Resume" }).click();
  await appearance(page, '[data-state="done"]');
  return elapsed;
}

async function oneRound(url: string, workDir: string) {
  const checked = <Result>(task: (dir: string, scratchDir: string) => Promise<Result>) =>
    inFreshFolders(workDir, async (dir, scratchDir) => {
      const result = await task(dir, scratchDir);
      await checkPayload(join(dir, nameOf(FILE)), FILE);
      return result;
    });
  return {
    alone: await checked((dir, scratch) => withoutWindow(url, dir, scratch)),
    ...(await checked((dir, scratch) => withApp(dir, scratch, (app) => withWindow(app, url, dir)))),
    pauseMs: await checked((dir, scratch) => withApp(dir, scratch, (app) => pauseMs(app, url))),
  };
}

/** The real app, downloading from nginx on loopback as fast as it can. */
export async function measureAppSpeed(workDir: string, runs: number): Promise<Section> {
  const origin = await startReal(workDir, [FILE], false);
  const rounds: Awaited<ReturnType<typeof oneRound>>[] = [];
  try {
    while (rounds.length < runs) {
      rounds.push(await oneRound(`${origin.urls[0]}/${nameOf(FILE)}`, workDir));
      progress(`app: round ${rounds.length} of ${runs}`);
    }
  } finally {
    await origin.stop();
  }
  const figure = (key: keyof (typeof rounds)[number]) => median(rounds.map((round) => round[key]));
  return findingsSection("The app at full speed", [
    {
      what: "Throughput with the window, and with none on the same runtime",
      measured: `${figure("speed").toFixed(0)} and ${figure("alone").toFixed(0)} MiB/s`,
      bound: "within 10%",
      passed: figure("speed") >= 0.9 * figure("alone"),
    },
    {
      what: "Event-loop delay of the main process, p99",
      measured: `${figure("delayMs").toFixed(1)} ms`,
      bound: "under 20 ms",
      passed: figure("delayMs") < 20,
    },
    {
      what: "From a click on Pause until it shows",
      measured: `${figure("pauseMs").toFixed(0)} ms`,
      bound: "within 100 ms",
      passed: figure("pauseMs") <= 100,
    },
  ]);
}
