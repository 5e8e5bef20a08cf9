import { openEngine } from "../../../electron/engine";
import { queueFile } from "../../../electron/engine/paths";
import { KiB } from "../../../shared/units";
import {
  type Finding,
  type Section,
  findingsSection,
  median,
  percentile,
  progress,
} from "../report";
import { inFreshFolders } from "../run";
import { watchIdle } from "./idle";
import { type App, appearance, dataDirIn, paste, withApp } from "./launch";

const [FEW, MANY, PASTED] = [10_000, 100_000, 10_000];
/** Two frames at 60 Hz, and a little for the clock. */
const SMOOTH_FRAME_MS = 34;

/** They all stay paused, so nothing is ever asked of this address. */
const links = (count: number, prefix: string): string[] =>
  Array.from({ length: count }, (_, index) => `http://127.0.0.1:9/${prefix}-${index}.zip`);

const listOf = (rows: number): string => `[aria-rowcount="${rows}"] [role="row"]`;

async function seed(rows: number, dir: string, scratchDir: string): Promise<void> {
  const storeFile = queueFile(dataDirIn(scratchDir));
  const engine = await openEngine({ storeFile, defaultDownloadDir: dir });
  await engine.add(links(rows, "listed").map((url) => ({ url, paused: true })));
  await engine.close();
}

/** The gaps between frames while the list moves by about two rows a frame. */
function scroll({ page }: App): Promise<number[]> {
  return page.locator("[aria-rowcount]").evaluate(async (list) => {
    const times: number[] = [];
    while (times.length <= 240) {
      list.scrollBy(0, 120);
      times.push(await new Promise<number>(requestAnimationFrame));
    }
    return times.slice(1).map((time, index) => time - (times[index] ?? time));
  });
}

async function costsOf(app: App, rows: number) {
  const { page, main } = app;
  await appearance(page, listOf(rows));
  const launchMs = performance.now() - app.launchedAt;
  const frameMs = percentile(await scroll(app), 0.95);
  const metrics = await main.evaluate(({ app: electron }) => electron.getAppMetrics());
  const memoryMiB = metrics.reduce((sum, { memory }) => sum + memory.workingSetSize, 0) / KiB;

  const addPaused = 'button[value="paused"]:enabled';
  const pastedAt = await paste(app, links(PASTED, "pasted").join("\n"));
  await appearance(page, addPaused);
  await page.locator(addPaused).dispatchEvent("click");
  // They arrive as one closed group, which is opened so that all their rows are in the list.
  const opener = '[aria-expanded="false"] .group-toggle';
  await appearance(page, opener);
  await page.locator(opener).dispatchEvent("click");
  await appearance(page, listOf(rows + 1 + PASTED));
  const pasteMs = performance.now() - pastedAt;

  await page.getByRole("button", { name: "Table view" }).click();
  await appearance(page, '[role="columnheader"]');
  const tableFrameMs = percentile(await scroll(app), 0.95);
  return { launchMs, frameMs, tableFrameMs, memoryMiB, pasteMs };
}

type Costs = Awaited<ReturnType<typeof costsOf>>;

/** The real app with long lists. */
export async function measureScale(workDir: string, runs: number): Promise<Section> {
  const withRows = <Result>(rows: number, task: (app: App, dataDir: string) => Promise<Result>) =>
    inFreshFolders(workDir, async (dir, scratchDir) => {
      progress(`scale: ${rows} rows`);
      await seed(rows, dir, scratchDir);
      return withApp(dir, scratchDir, (app) => task(app, dataDirIn(scratchDir)));
    });
  const [few, many]: [Costs[], Costs[]] = [[], []];
  while (few.length < runs) {
    few.push(await withRows(FEW, (app) => costsOf(app, FEW)));
    many.push(await withRows(MANY, (app) => costsOf(app, MANY)));
  }

  const finding = (what: string, key: keyof Costs, unit: string, most = Infinity): Finding => {
    const [low = NaN, high = NaN] = [few, many].map((all) =>
      median(all.map((costs) => costs[key])),
    );
    return {
      what,
      measured: `${low.toFixed(0)} and ${high.toFixed(0)} ${unit}`,
      bound: `${most < Infinity ? `under ${most} ${unit}, then ` : ""}growth ≤ ${MANY / FEW}×`,
      passed: low < most && high / low <= MANY / FEW,
    };
  };
  return findingsSection("The app with 10,000 and with 100,000 downloads", [
    finding("From launch to the rows on screen", "launchMs", "ms", 2000),
    finding("Between frames while scrolling, p95", "frameMs", "ms", SMOOTH_FRAME_MS),
    finding("The same in the table", "tableFrameMs", "ms", SMOOTH_FRAME_MS),
    finding("From pasting 10,000 links to their rows", "pasteMs", "ms", 2000),
    finding("Resident memory, summed over processes", "memoryMiB", "MiB"),
    ...(await withRows(FEW, watchIdle)),
  ]);
}
