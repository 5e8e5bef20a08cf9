import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const SLUICE_BIN = fileURLToPath(new URL("../../dist/cli/sluice.cjs", import.meta.url));

/** A client runs in the folder that it is to fill. */
export interface Job {
  /** For each file, its link and then its mirrors. */
  links: string[][];
  caFile: string | undefined;
  /** How many files at once. Without it, each client goes by its own default. */
  atOnce?: number;
  /** For whatever is not a download. */
  scratchDir: string;
}

export type Client = (job: Job) => string[];
export type PeerName = "aria2" | "axel" | "curl";
export type ClientName = "sluice" | PeerName;

function listFile({ scratchDir }: Job, lines: readonly string[]): string {
  const path = join(scratchDir, "links.txt");
  writeFileSync(path, `${lines.join("\n")}\n`);
  return path;
}

export function sluiceArguments(job: Job): string[] {
  const [[url = "", ...mirrors] = []] = job.links;
  const sources =
    job.links.length > 1
      ? [
          ...(job.atOnce ? ["--parallel", String(job.atOnce)] : []),
          "--input",
          listFile(job, job.links.flat()),
        ]
      : [url, ...mirrors.flatMap((mirror) => ["--mirror", mirror])];
  return [
    [SLUICE_BIN, "get", ...sources, "--connections", "16", "--json"],
    ["--dir", ".", "--data-dir", join(job.scratchDir, "data")],
    job.caFile ? ["--ca", job.caFile] : [],
  ].flat();
}

/** Sluice exits only once its files are on the disk, so the peers are held to the same. */
export const thenSync = (...command: string[][]): string[] =>
  [["sh", "-c", '"$@" && sync -f .', "sh"], ...command].flat();

export const CLIENTS: Record<ClientName, Client> = {
  sluice: (job) => [process.execPath, ...sluiceArguments(job)],
  aria2: (job) =>
    [
      ["aria2c", "--no-conf", "-q", "-x16", "-s16", "-j16", "-k1M", "-m0"],
      ["--file-allocation=none", "--enable-dht=false", "--enable-dht6=false"],
      ["--bt-enable-lpd=false", "--enable-peer-exchange=false"],
      [
        "-i",
        listFile(
          job,
          job.links.map((mirrors) => mirrors.join("\t")),
        ),
      ],
      job.caFile ? [`--ca-certificate=${job.caFile}`] : [],
    ].flat(),
  axel: ({ links, caFile }) =>
    [caFile ? ["env", `SSL_CERT_FILE=${caFile}`] : [], ["axel", "-q", "-n16"], links.flat()].flat(),
  curl: (job) =>
    [
      ["curl", "-q", "--silent", "--show-error", "--fail", "--remote-name-all"],
      job.links.length > 1 ? ["--parallel"] : [],
      job.atOnce ? ["--parallel-immediate", "--parallel-max", String(job.atOnce)] : [],
      [
        "--config",
        listFile(
          job,
          job.links.map(([url]) => `url = "${url}"`),
        ),
      ],
      job.caFile ? ["--cacert", job.caFile] : [],
    ].flat(),
};
