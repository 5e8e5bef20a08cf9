import { GiB, KiB, MiB } from "../../shared/units";
import type { PeerName } from "./clients";
import { type Origin, type Shape, startReal, startShaped } from "./origin";
import type { BenchFile } from "./payload";

export interface Course {
  files: BenchFile[];
  /** A fresh origin for each run, so that every client meets the same connections in turn. */
  start(workDir: string): Promise<Origin>;
  /**
   * curl has one connection for a file, so it sits out where connections are throttled. axel takes
   * one file for a process, so it sits out the small files.
   */
  peers: PeerName[];
  /** The seconds that the shaping allows at best, or what else sets the pace. */
  limit: number | "disk" | "CPU";
  /** How many files every client is told to fetch at once. */
  atOnce?: number;
  /**
   * Where the disk sets the pace, a client's time runs until its files are on it. Where the line
   * does, it ends when the client exits: a sync after that would add to the peers' time what Sluice
   * does while it waits for the line.
   */
  endsAt: "exit" | "disk";
  /** Sluice's time may be at most these multiples of the best peer's and of the limit. */
  bounds: { peer: number; limit?: number };
}

const LATENCY_MS = 40;
const SIZE = 256 * MiB;

const shaped =
  (...shapes: Omit<Shape, "latencyMs">[]) =>
  () =>
    startShaped(shapes.map((shape) => ({ ...shape, latencyMs: LATENCY_MS })));

const throttled = (totalRate: number, start: Course["start"]): Course => ({
  files: [{ size: SIZE, seed: 0 }],
  start,
  peers: ["aria2", "axel"],
  limit: SIZE / totalRate,
  endsAt: "exit",
  bounds: { peer: 1.05, limit: 1.2 },
});

function loopback(tls: boolean): Course {
  const files = [{ size: GiB, seed: 0 }];
  return {
    files,
    start: (workDir) => startReal(workDir, files, tls),
    peers: ["aria2", "axel", "curl"],
    limit: tls ? "CPU" : "disk",
    endsAt: "disk",
    bounds: { peer: tls ? 1.25 : 1.1 },
  };
}

const smallFiles = {
  files: Array.from({ length: 1000 }, (_, seed) => ({ size: 64 * KiB, seed })),
  start: shaped({}),
  endsAt: "disk" as const,
};

const sharedLink = { linkRate: 64 * MiB, connectionRate: 8 * MiB };

export const COURSES = {
  capped: throttled(16 * 4 * MiB, shaped({ connectionRate: 4 * MiB })),
  stragglers: throttled(
    sharedLink.linkRate,
    shaped({ ...sharedLink, stragglers: { every: 4, rate: 256 * KiB } }),
  ),
  flaky: throttled(sharedLink.linkRate, shaped({ ...sharedLink, cutAfter: 3 * MiB })),
  mirrors: throttled(
    (4 + 32 + 16) * MiB,
    shaped({ linkRate: 4 * MiB }, { linkRate: 32 * MiB }, { linkRate: 16 * MiB }),
  ),
  small: {
    ...smallFiles,
    atOnce: 16,
    peers: ["aria2", "curl"],
    limit: ((1000 / 16) * LATENCY_MS) / 1000,
    // Level within noise: curl's own runs differ by this much.
    bounds: { peer: 1.03 },
  },
  "small-auto": { ...smallFiles, peers: ["curl"], limit: "CPU", bounds: { peer: 2 } },
  http: loopback(false),
  tls: loopback(true),
} satisfies Record<string, Course>;
