import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, release, tmpdir, totalmem, type } from "node:os";
import { join } from "node:path";
import { Argument, Command, InvalidArgumentError, Option } from "commander";
import { hasDisplay, runWithDisplay } from "../../scripts/lib/display.mjs";
import { electronPath } from "../../scripts/lib/electron.mjs";
import { ensureSystem } from "../../scripts/lib/system.mjs";
import { GiB } from "../../shared/units";
import { measureScale } from "./app/scale";
import { measureAppSpeed } from "./app/speed";
import { CLIENTS, type ClientName } from "./clients";
import { COURSES } from "./courses";
import { raceFtp, raceSftp } from "./file-servers";
import { measureLimits } from "./limits";
import { measureLongList } from "./long-list";
import { measureMemory } from "./memory";
import { raceAll } from "./race";
import type { Section } from "./report";
import { measureRpc } from "./rpc";
import { raceTree } from "./tree";
import { measureVideoMemory, raceVideo } from "./video";

const STUDIES: Record<string, (workDir: string, runs: number) => Promise<Section>> = {
  limits: measureLimits,
  memory: measureMemory,
  "long-list": measureLongList,
  rpc: measureRpc,
  tree: raceTree,
  ftp: raceFtp,
  sftp: raceSftp,
  video: raceVideo,
  "video-memory": measureVideoMemory,
  app: measureAppSpeed,
  scale: measureScale,
};
const PARTS = ["races", ...Object.keys(COURSES), ...Object.keys(STUDIES)];
const PEER_COMMANDS = ["aria2c", "axel", "curl"];

function readClients(list: string): ClientName[] {
  const names = list.split(",");
  if (names.every((name): name is ClientName => name in CLIENTS)) return names;
  throw new InvalidArgumentError(`Choose from ${Object.keys(CLIENTS).join(", ")}.`);
}

function readRuns(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a number from 1 up.");
}

function setting(runs: number, electron: string | undefined): string {
  const versions = PEER_COMMANDS.map((command) => {
    const banner = execFileSync(command, ["--version"], { encoding: "utf8" });
    return `${command} ${/\d+\.\d+\.\d+/.exec(banner)?.[0]}`;
  });
  if (electron) {
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: "1" };
    const version = execFileSync(electron, ["-p", "process.versions.electron"], { env });
    versions.push(`Electron ${version.toString().trim()}`);
  }
  const hardware = `${cpus().length} × ${cpus()[0]?.model}, ${(totalmem() / GiB).toFixed(0)} GiB`;
  const software = [`${type()} ${release()}`, `Node ${process.versions.node}`, ...versions];
  return `Median of ${runs} on ${hardware}; ${software.join(", ")}.`;
}

const command = new Command("npm run bench --")
  .description("Races Sluice against aria2, axel and curl. Exits with 1 when a bound is missed.")
  .addArgument(new Argument("[parts...]", "what to measure; all by default").choices(PARTS))
  .addOption(
    new Option("--clients <list>", "who races, parted by commas")
      .argParser(readClients)
      .default(Object.keys(CLIENTS), "all"),
  )
  .option("--runs <n>", "runs for each median", readRuns, 3)
  .option("--dir <folder>", "where files are written; it needs 12 GiB", tmpdir())
  .parse();
const { clients, runs, dir } = command.opts<{ clients: ClientName[]; runs: number; dir: string }>();
const chosen = (...names: string[]): boolean =>
  command.args.length === 0 || names.some((name) => command.args.includes(name));

const electron = chosen("app", "scale") ? await electronPath() : undefined;
await ensureSystem({ commands: [...PEER_COMMANDS, "nginx", "openssl", "time"], electron });
if (electron && !hasDisplay()) {
  const again = [...process.execArgv, ...process.argv.slice(1)];
  process.exit(await runWithDisplay(process.execPath, again));
}

const workDir = mkdtempSync(join(dir, "sluice-bench-"));
process.once("exit", () => rmSync(workDir, { recursive: true, force: true }));
process.once("SIGINT", () => process.exit(130));

function show({ markdown, passed }: Section): void {
  console.log(`\n${markdown}`);
  if (!passed) process.exitCode = 1;
}

console.log(setting(runs, electron));
const courses = Object.entries(COURSES).filter(([name]) => chosen(name, "races"));
if (courses.length > 0) (await raceAll(courses, { clients, runs, workDir })).forEach(show);
for (const [name, study] of Object.entries(STUDIES)) {
  if (chosen(name)) show(await study(workDir, runs));
}
