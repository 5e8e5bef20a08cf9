import { messageOf } from "../../shared/problems";
import { GiB, MiB } from "../../shared/units";
import { CLIENTS, type ClientName } from "./clients";
import type { Course } from "./courses";
import { type Section, median, progress, table, verdict } from "./report";
import { type Run, runOnce, totalSize } from "./run";

export const MAX_EXCESS = 0.02;

export interface RaceOptions {
  clients: ClientName[];
  runs: number;
  workDir: string;
}

interface Race {
  name: string;
  course: Course;
  /** A run that failed, or left a wrong byte, is undefined. */
  results: Map<ClientName, (Run | undefined)[]>;
}

/** Sluice has synced its files by the time that it exits. */
const timeOf = ({ endsAt }: Course, client: ClientName): "seconds" | "syncedSeconds" =>
  endsAt === "disk" && client !== "sluice" ? "syncedSeconds" : "seconds";

async function race(name: string, course: Course, options: RaceOptions): Promise<Race> {
  const field = options.clients.filter(
    (client) => client === "sluice" || course.peers.includes(client),
  );
  const results: Race["results"] = new Map(field.map((client) => [client, []]));
  for (let round = 0; round < options.runs; round++) {
    // Whoever goes first changes from round to round.
    const first = round % field.length;
    for (const client of [...field.slice(first), ...field.slice(0, first)]) {
      const run = await runOnce(course, CLIENTS[client], options.workDir).catch((error) =>
        progress(`${name}, ${client}: ${messageOf(error)}`),
      );
      if (run)
        progress(
          `${name}, ${client}: ${run.seconds.toFixed(2)} s, synced at ${run.syncedSeconds.toFixed(2)} s`,
        );
      results.get(client)?.push(run ?? undefined);
    }
  }
  return { name, course, results };
}

/** NaN when the client did not run, or failed any run. */
function figure({ results }: Race, client: ClientName, key: keyof Run): number {
  const runs = results.get(client) ?? [];
  return runs.every((run) => run !== undefined) ? median(runs.map((run) => run[key])) : NaN;
}

function cell(result: Race, client: ClientName, key: keyof Run, show: (value: number) => string) {
  if (!result.results.has(client)) return "–";
  const value = figure(result, client, key);
  return Number.isNaN(value) ? "**failed**" : show(value);
}

function standing(result: Race): { cells: string[]; passed: boolean } {
  if (!result.results.has("sluice")) return { cells: [], passed: true };
  const { limit, bounds, peers } = result.course;
  const seconds = figure(result, "sluice", "seconds");
  const times = peers
    .map((peer) => figure(result, peer, timeOf(result.course, peer)))
    .filter(Number.isFinite);
  const ratios = [
    { ratio: times.length > 0 ? seconds / Math.min(...times) : NaN, bound: bounds.peer },
    { ratio: typeof limit === "number" ? seconds / limit : NaN, bound: bounds.limit },
  ];
  const passed =
    Number.isFinite(seconds) && !ratios.some(({ ratio, bound }) => ratio > (bound ?? Infinity));
  const cells = ratios.map(({ ratio, bound }) =>
    Number.isNaN(ratio) ? "–" : `${ratio.toFixed(2)}${bound ? ` (≤ ${bound})` : ""}`,
  );
  return { cells: [...cells, passed && times.length === 0 ? "no peer" : verdict(passed)], passed };
}

function timeSection(races: readonly Race[], clients: readonly ClientName[]): Section {
  const rows = races.map((result) => {
    const { limit } = result.course;
    return [
      result.name,
      typeof limit === "number" ? limit.toFixed(1) : limit,
      ...clients.map((client) =>
        cell(result, client, timeOf(result.course, client), (value) => value.toFixed(2)),
      ),
      ...standing(result).cells,
    ];
  });
  const head = ["Course", "Limit", ...clients, "× best peer", "× limit", "Verdict"];
  return {
    markdown: `## Seconds\n\n${table(head, rows)}`,
    passed: races.every((result) => standing(result).passed),
  };
}

function costSections(races: readonly Race[], clients: readonly ClientName[]): Section[] {
  const section = (title: string, key: keyof Run, show: (value: number, of: Race) => string) => {
    const rows = races.map((result) => [
      result.name,
      ...clients.map((client) => cell(result, client, key, (value) => show(value, result))),
    ]);
    return { markdown: `## ${title}\n\n${table(["Course", ...clients], rows)}`, passed: true };
  };
  const wasteful = races.filter((result) => figure(result, "sluice", "excess") >= MAX_EXCESS);
  const excess = section("Bytes sent twice", "excess", (share) => `${(share * 100).toFixed(1)}%`);
  const where = wasteful.length > 0 ? ` on ${wasteful.map(({ name }) => name).join(", ")}` : "";
  if (clients.includes("sluice")) {
    excess.passed = wasteful.length === 0;
    excess.markdown += `\n\nSluice under ${MAX_EXCESS * 100}%: ${verdict(excess.passed)}${where}.`;
  }
  return [
    section("Seconds until exit", "seconds", (seconds) => seconds.toFixed(2)),
    section("Seconds until a sync after that has ended", "syncedSeconds", (seconds) =>
      seconds.toFixed(2),
    ),
    section("CPU seconds per GiB", "cpuSeconds", (seconds, { course }) =>
      (seconds / (totalSize(course) / GiB)).toFixed(1),
    ),
    section("Peak memory in MiB", "peakBytes", (bytes) => (bytes / MiB).toFixed(0)),
    excess,
  ];
}

/** Races the clients on each course, in turn, and reports medians. */
export async function raceAll(
  courses: readonly [string, Course][],
  options: RaceOptions,
): Promise<Section[]> {
  const races: Race[] = [];
  for (const [name, course] of courses) races.push(await race(name, course, options));
  return [timeSection(races, options.clients), ...costSections(races, options.clients)];
}
