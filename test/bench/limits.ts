import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openEngine } from "../../electron/engine";
import { formatSpeed } from "../../shared/format";
import { GiB, KiB, MiB, SECOND } from "../../shared/units";
import { startShaped } from "./origin";
import { nameOf } from "./payload";
import { type Section, findingsSection } from "./report";
import { inFreshFolders } from "./run";

/** Each step changes the limits of three running downloads, and names the speeds that should follow. */
const STEPS = [
  { overall: 6 * MiB, own: 0, expected: [2 * MiB, 2 * MiB, 2 * MiB] },
  { overall: 150 * KiB, own: 0, expected: [50 * KiB, 50 * KiB, 50 * KiB] },
  { overall: 25 * MiB, own: MiB, expected: [MiB, 12 * MiB, 12 * MiB] },
];
const SETTLE_MS = 2 * SECOND;

/** Speeds over five seconds, from a server that gives each connection 4 MiB/s. */
export async function measureLimits(workDir: string): Promise<Section> {
  const origin = await startShaped([{ latencyMs: 40, connectionRate: 4 * MiB }]);
  const findings = await inFreshFolders(workDir, async (dir, scratchDir) => {
    const engine = await openEngine({
      storeFile: join(scratchDir, "queue.db"),
      defaultDownloadDir: dir,
      overrides: { speedLimit: STEPS[0]!.overall },
      systemProxy: async () => null,
    });
    const links = [0, 1, 2].map((seed) => ({
      url: `${origin.urls[0]}/${nameOf({ size: GiB, seed })}`,
    }));
    const [first] = await engine.add(links);
    const rows = [];
    for (const { overall, own, expected } of STEPS) {
      await engine.updateSettings({ speedLimit: overall });
      await engine.edit(first!.id, { speedLimit: own });
      await sleep(SETTLE_MS);
      const [before, startedAt] = [engine.list(), performance.now()];
      await sleep(5 * SECOND);
      const seconds = (performance.now() - startedAt) / SECOND;
      const errors = engine
        .list()
        .map(
          ({ doneBytes }, index) =>
            (doneBytes - before[index]!.doneBytes) / seconds / expected[index]! - 1,
        );
      const worst = Math.max(...errors.map(Math.abs));
      rows.push({
        what: `Three downloads under ${formatSpeed(overall, "en")}${own ? `, one with its own ${formatSpeed(own, "en")}` : ""}`,
        measured: `each within ${(worst * 100).toFixed(1)}% of its share`,
        bound: "within 5%",
        passed: worst <= 0.05,
      });
    }
    await engine.close();
    return rows;
  }).finally(() => origin.stop());
  return findingsSection("Speed limits, changed live", findings);
}
