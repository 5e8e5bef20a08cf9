import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MINUTE, MiB } from "../../shared/units";
import { SLUICE_BIN } from "./clients";
import { startShaped } from "./origin";
import { checkPayload, nameOf } from "./payload";
import { type Finding, type Section, findingsSection, progress } from "./report";
import { inFreshFolders, measure } from "./run";

const FILES = 100_000;
const SIZE = 1000;
const MAX_MIB = 250;
const TIMEOUT_MS = 30 * MINUTE;
/** Late, since a finished download takes more memory than one that waits. */
const KILLED_AT = 0.9 * FILES;

const files = Array.from({ length: FILES }, (_, seed) => ({ size: SIZE, seed }));

/** Kills `command` once it has reported `KILLED_AT` files, and reads its output to the end. */
const killedLate = (command: readonly string[]): string[] => [
  "sh",
  "-c",
  `sh -c 'echo $$; exec "$@"' sh "$@" | { read pid; head -n ${KILLED_AT}; kill -9 $pid; cat; }`,
  "sh",
  ...command,
];

/** The peak resident size of `sluice get` with a long list. */
export async function measureLongList(workDir: string): Promise<Section> {
  const origin = await startShaped([{ latencyMs: 0 }]);
  const list = join(workDir, "long-list.txt");
  writeFileSync(list, files.map((file) => `${origin.urls[0]}/${nameOf(file)}\n`).join(""));
  const pattern = `${origin.urls[0]}/${SIZE}-[0-${FILES - 1}].bin`;
  const findings: Finding[] = [];
  const fetchAll = (args: string[], runs: Record<string, (command: string[]) => string[]>) =>
    inFreshFolders(workDir, async (dir, scratchDir) => {
      const command = [process.execPath, SLUICE_BIN, "get", ...args, "--data-dir", scratchDir];
      for (const [what, wrap] of Object.entries(runs)) {
        const usage = await measure(wrap(command), dir, join(scratchDir, "usage.txt"), TIMEOUT_MS);
        const mib = usage.peakBytes / MiB;
        progress(`long-list, ${what}: ${mib.toFixed(0)} MiB, ${usage.seconds.toFixed(0)} s`);
        const [measured, bound] = [`${mib.toFixed(0)} MiB`, `under ${MAX_MIB} MiB`];
        findings.push({ what, measured, bound, passed: mib < MAX_MIB });
      }
      // A file that was fetched again would lie beside the first under another name.
      if (readdirSync(dir).length !== FILES) throw new Error("The number of files is wrong.");
      for (const file of files) await checkPayload(join(dir, nameOf(file)), file);
    });
  try {
    await fetchAll([pattern], { "From a pattern": (command) => command });
    await fetchAll(["--input", list, "--json"], {
      "From a file, with `--json`, until killed at 90%": killedLate,
      "The same command again": (command) => command,
    });
  } finally {
    await origin.stop();
  }
  return findingsSection("Peak memory for 100,000 files of 1 kB", findings);
}
