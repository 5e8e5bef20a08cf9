import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { KiB, MINUTE } from "../../shared/units";
import type { Client } from "./clients";
import type { Course } from "./courses";
import { type BenchFile, checkPayload, nameOf } from "./payload";

const TIMEOUT_MS = 5 * MINUTE;

export interface Usage {
  seconds: number;
  cpuSeconds: number;
  peakBytes: number;
}

export interface Run extends Usage {
  /** The share of the files' size that the origin sent on top of it. */
  excess: number;
  /** `seconds`, and the time that it then took to sync the files. */
  syncedSeconds: number;
}

/** A shell's proxy must not carry loopback, nor its extra certificates be read by one client alone. */
export const directEnvironment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/_proxy$|^NODE_EXTRA_CA_CERTS$/i.test(name)),
  );

/** Runs a command under GNU time, which counts its children too. */
export async function measure(
  command: string[],
  cwd: string,
  usageFile: string,
  timeoutMs = TIMEOUT_MS,
): Promise<Usage> {
  const started = performance.now();
  const child = spawn("time", ["-f", "%U %S %M", "-o", usageFile, ...command], {
    cwd,
    env: directEnvironment(),
    stdio: ["ignore", "ignore", "pipe"],
    detached: true,
  });
  const kill = () => child.pid && process.kill(-child.pid, "SIGKILL");
  const timer = setTimeout(kill, timeoutMs);
  process.once("exit", kill);
  const complaints = text(child.stderr);
  const [code, signal] = await once(child, "exit").finally(() => {
    clearTimeout(timer);
    process.off("exit", kill);
  });
  const seconds = (performance.now() - started) / 1000;
  if (code !== 0) throw new Error(`ended with ${code ?? signal}: ${(await complaints).trim()}`);

  const [user = 0, system = 0, peak = 0] = (await readFile(usageFile, "utf8"))
    .split(" ")
    .map(Number);
  return { seconds, cpuSeconds: user + system, peakBytes: peak * KiB };
}

export const totalSize = ({ files }: Pick<Course, "files">): number =>
  files.reduce((sum, { size }) => sum + size, 0);

/** Gives `task` an empty download folder and a scratch folder, with nothing waiting to be written. */
export async function inFreshFolders<Result>(
  workDir: string,
  task: (dir: string, scratchDir: string) => Promise<Result>,
): Promise<Result> {
  const scratchDir = await mkdtemp(join(workDir, "run-"));
  const dir = join(scratchDir, "downloads");
  await mkdir(dir);
  execFileSync("sync", ["-f", workDir]);
  return task(dir, scratchDir).finally(() => rm(scratchDir, { recursive: true, force: true }));
}

/** A lone file is synced by name, so that other programs' writes do not count. Many are quicker all at once. */
function secondsToSync(dir: string, files: readonly BenchFile[]): number {
  const started = performance.now();
  execFileSync("sync", files.length > 1 ? ["-f", "."] : [...files.map(nameOf), "."], { cwd: dir });
  return (performance.now() - started) / 1000;
}

/** One client on one course. Throws unless every byte of every file is right. */
export async function runOnce(
  course: Pick<Course, "files" | "start" | "atOnce">,
  client: Client,
  workDir: string,
): Promise<Run> {
  const origin = await course.start(workDir);
  const links = course.files.map((file) => origin.urls.map((url) => `${url}/${nameOf(file)}`));
  return inFreshFolders(workDir, async (dir, scratchDir) => {
    const command = client({ links, caFile: origin.caFile, atOnce: course.atOnce, scratchDir });
    const usage = await measure(command, dir, join(scratchDir, "usage.txt"));
    const syncedSeconds = usage.seconds + secondsToSync(dir, course.files);
    for (const file of course.files) await checkPayload(join(dir, nameOf(file)), file);
    return { ...usage, syncedSeconds, excess: (await origin.bytesSent()) / totalSize(course) - 1 };
  }).finally(() => origin.stop());
}
