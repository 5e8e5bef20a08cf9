import { mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { ensureSystem } from "../../scripts/lib/system.mjs";
import { GiB, MiB } from "../../shared/units";
import { startSshd } from "../support/sshd";
import { startVsftpd } from "../support/vsftpd";
import { CLIENTS, type Client, thenSync } from "./clients";
import { checkPayload, nameOf, writePayload } from "./payload";
import { type Section, median, progress, table, verdict } from "./report";
import { type Usage, inFreshFolders, measure } from "./run";

const FILE = { size: GiB, seed: 0 };
/** Sluice's time may be at most this multiple of the best peer's. */
const BOUND = 1.2;

interface Field {
  /** The link of the folder that is served. */
  url: string;
  clients: Record<string, Client>;
  stop(): Promise<void>;
}

const synced =
  (client: Client): Client =>
  (job) =>
    thenSync(client(job));

const lftp =
  (connections: number, setup = ""): Client =>
  ({ links }) =>
    thenSync(["lftp", "--norc", "-c", `${setup} pget -n ${connections} ${links.flat().join(" ")}`]);

async function ftpField(root: string): Promise<Field> {
  const { sluice } = CLIENTS;
  const [curl, aria2] = [synced(CLIENTS.curl), synced(CLIENTS.aria2)];
  return { ...(await startVsftpd({ root })), clients: { sluice, curl, aria2, lftp: lftp(4) } };
}

/** aria2 sits out: it signs in to SFTP by password alone, and the server has only keys. */
async function sftpField(root: string): Promise<Field> {
  const server = await startSshd({ root });
  const { home, userKey } = server;
  const atHome =
    (client: Client): Client =>
    (job) => ["env", "-u", "SSH_AUTH_SOCK", `HOME=${home}`, ...client(job)];
  // OpenSSH does not go by HOME.
  const ssh = ["-F", "none", "-i", userKey.file, "-oIdentitiesOnly=yes", "-oBatchMode=yes"];
  ssh.push(`-oUserKnownHostsFile=${join(home, ".ssh", "known_hosts")}`);
  const clients: Field["clients"] = {
    sluice: atHome(CLIENTS.sluice),
    curl: atHome(synced((job) => [...CLIENTS.curl(job), "--key", userKey.file])),
    lftp: atHome(lftp(4, `set sftp:connect-program "ssh -ax ${ssh.join(" ")}";`)),
    // A path after a second slash is absolute.
    sftp: atHome(({ links }) =>
      thenSync([
        "sftp",
        "-q",
        ...ssh,
        ...links.flat().map((link) => link.replace(root, `/${root}`)),
      ]),
    ),
  };
  // Without a colon, lftp asks for a password.
  const withoutPassword = clients.lftp!;
  clients.lftp = (job) =>
    withoutPassword({ ...job, links: [job.links.flat().map((link) => link.replace("@", ":@"))] });
  return { ...server, clients };
}

async function race(
  title: string,
  start: (root: string) => Promise<Field>,
  workDir: string,
  runs: number,
): Promise<Section> {
  await ensureSystem({ commands: ["vsftpd", "sshd", "sftp", "lftp"] });
  const root = await mkdtemp(join(workDir, "served-"));
  await writePayload(join(root, nameOf(FILE)), FILE);
  const { url, clients, stop } = await start(root);
  const field = Object.entries(clients).map(([name, client]) => ({
    name,
    client,
    usages: [] as Usage[],
  }));
  try {
    for (let round = 0; round < runs; round++) {
      // Whoever goes first changes from round to round.
      const first = round % field.length;
      for (const { name, client, usages } of [...field.slice(first), ...field.slice(0, first)]) {
        await inFreshFolders(workDir, async (dir, scratchDir) => {
          const command = client({
            links: [[`${url}/${nameOf(FILE)}`]],
            caFile: undefined,
            scratchDir,
          });
          const usage = await measure(command, dir, join(scratchDir, "usage.txt"));
          await checkPayload(join(dir, nameOf(FILE)), FILE);
          progress(`${title}, ${name}: ${usage.seconds.toFixed(2)} s`);
          usages.push(usage);
        });
      }
    }
  } finally {
    await stop();
    await rm(root, { recursive: true });
  }
  const figure = (usages: Usage[], key: keyof Usage) => median(usages.map((usage) => usage[key]));
  const rows = field.map(({ name, usages }) => [
    name,
    figure(usages, "seconds").toFixed(2),
    figure(usages, "cpuSeconds").toFixed(1),
    (figure(usages, "peakBytes") / MiB).toFixed(0),
  ]);
  const [own = NaN, ...peers] = field.map(({ usages }) => figure(usages, "seconds"));
  const ratio = own / Math.min(...peers);
  const passed = ratio <= BOUND;
  const figures = table(["Client", "Seconds", "CPU seconds", "Peak MiB"], rows);
  const standing = `Sluice takes ${ratio.toFixed(2)} × the best peer's time (≤ ${BOUND}): ${verdict(passed)}.`;
  return { markdown: `## 1 GiB over ${title}\n\n${figures}\n\n${standing}`, passed };
}

export const raceFtp = (workDir: string, runs: number) => race("FTP", ftpField, workDir, runs);
export const raceSftp = (workDir: string, runs: number) => race("SFTP", sftpField, workDir, runs);
