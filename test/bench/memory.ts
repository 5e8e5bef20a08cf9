import { fileURLToPath } from "node:url";
import { GiB, MiB } from "../../shared/units";
import { CLIENTS, type Client, sluiceArguments } from "./clients";
import { startShaped } from "./origin";
import { MAX_EXCESS } from "./race";
import { type Finding, type Section, findingsSection, progress } from "./report";
import { runOnce } from "./run";

const MAX_MIB = 200;
/** Ten times the bytes may cost this much more memory and still count as flat. */
const MAX_GROWTH = 1.2;
const SLOW_DISK_RATE = 128 * MiB;

const onSlowDisk: Client = (job) => [
  "env",
  `SLOW_DISK_RATE=${SLOW_DISK_RATE}`,
  process.execPath,
  `--require=${fileURLToPath(new URL("slow-disk.cjs", import.meta.url))}`,
  ...sluiceArguments(job),
];

async function peakOf(
  size: number,
  slowDisk: boolean,
  workDir: string,
): Promise<{ mib: number; excess: number }> {
  const course = { files: [{ size, seed: 0 }], start: () => startShaped([{ latencyMs: 0 }]) };
  const run = await runOnce(course, slowDisk ? onSlowDisk : CLIENTS.sluice, workDir);
  if (slowDisk && run.seconds < size / SLOW_DISK_RATE) {
    throw new Error("The engine's writes went around the slow disk.");
  }
  progress(
    `memory, ${size / GiB} GiB${slowDisk ? ", slow disk" : ""}: ${run.seconds.toFixed(1)} s`,
  );
  return { mib: run.peakBytes / MiB, excess: run.excess };
}

/** The peak resident size of `sluice get`, from an origin that is faster than the disk. */
export async function measureMemory(workDir: string): Promise<Section> {
  const findings: Finding[] = [];
  for (const slowDisk of [false, true]) {
    const { mib: small } = await peakOf(GiB, slowDisk, workDir);
    const { mib: large, excess } = await peakOf(10 * GiB, slowDisk, workDir);
    findings.push({
      what: `Peak at 1 and at 10 GiB${slowDisk ? `, disk held to ${SLOW_DISK_RATE / MiB} MiB/s` : ""}`,
      measured: `${small.toFixed(0)} and ${large.toFixed(0)} MiB`,
      bound: `under ${MAX_MIB} MiB, growth ≤ ${MAX_GROWTH}×`,
      passed: Math.max(small, large) < MAX_MIB && large / small <= MAX_GROWTH,
    });
    findings.push({
      what: "Bytes sent twice in those 10 GiB",
      measured: `${(excess * 100).toFixed(1)}%`,
      bound: `under ${MAX_EXCESS * 100}%`,
      passed: excess < MAX_EXCESS,
    });
  }
  return findingsSection("Memory", findings);
}
