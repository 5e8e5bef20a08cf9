import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { isRoot } from "../../scripts/lib/system.mjs";
import { startDaemon } from "./daemon";
import { needs, needsLinux } from "./needs";

export interface SshKey {
  file: string;
  /** Its type and its bytes, as known_hosts and authorized_keys have them. */
  line: string;
  /** As ssh-keygen shows it. */
  fingerprint: string;
}

export function makeSshKey(file: string, type = "ed25519", password = ""): SshKey {
  needs("ssh-keygen");
  const bits = type === "rsa" ? ["-b", "2048"] : [];
  const args = ["-t", type, ...bits, "-N", password, "-a", "1", "-C", "", "-f", file];
  const said = execFileSync("ssh-keygen", args, { encoding: "utf8" });
  const line = readFileSync(`${file}.pub`, "utf8").trim();
  return { file, line, fingerprint: /SHA256:\S+/.exec(said)![0] };
}

export interface SshdOptions {
  /** The folder that `url` names, and that `/~/` stands for. */
  root: string;
  /** Further lines of sshd_config, which go before the usual ones. */
  settings?: string[];
}

export interface Sshd {
  /** The link of `root`, with the user's name and no slash at the end. */
  url: string;
  origin: string;
  port: number;
  /** A home folder whose `.ssh` knows this server, and has `userKey` for it. Give it to Sluice as HOME. */
  home: string;
  userKey: SshKey;
  hostKeys: Record<"ed25519" | "ecdsa", SshKey>;
  /** Lets another key in. */
  authorize(key: SshKey): void;
  /** How many times it has let the user in. */
  logins(): number;
  stop(): Promise<void>;
}

/** Serves SFTP with real OpenSSH on a free loopback port, to the user who runs it and by keys of its own. */
export async function startSshd({ root, settings = [] }: SshdOptions): Promise<Sshd> {
  needsLinux("sshd");
  needs("sshd");
  // As root, it wants the empty folder that its service would have made.
  if (isRoot()) mkdirSync("/run/sshd", { recursive: true, mode: 0o755 });
  const dir = mkdtempSync(join(tmpdir(), "sluice-sshd-"));
  const home = join(dir, "home");
  mkdirSync(join(home, ".ssh"), { recursive: true });
  const userKey = makeSshKey(join(home, ".ssh", "id_ed25519"));
  const hostKeys = {
    ed25519: makeSshKey(join(dir, "host_ed25519")),
    ecdsa: makeSshKey(join(dir, "host_ecdsa"), "ecdsa"),
  };
  const authorize = ({ line }: SshKey) =>
    writeFileSync(join(dir, "authorized_keys"), `${line}\n`, { flag: "a" });
  authorize(userKey);
  const argsFor = (port: number) => {
    const lines = [
      ...settings,
      `ListenAddress 127.0.0.1:${port}`,
      ...Object.values(hostKeys).map(({ file }) => `HostKey ${file}`),
      `AuthorizedKeysFile ${join(dir, "authorized_keys")}`,
      "AuthenticationMethods publickey",
      "PidFile none",
      "StrictModes no",
      "UsePAM no",
      "PermitUserRC no",
      "DisableForwarding yes",
      `Subsystem sftp internal-sftp -R -d ${root}`,
    ];
    writeFileSync(join(dir, "sshd_config"), `${lines.join("\n")}\n`);
    return ["-D", "-e", "-f", join(dir, "sshd_config")];
  };
  const { port, log, stop } = await startDaemon("sshd", argsFor);
  writeFileSync(
    join(home, ".ssh", "known_hosts"),
    `[127.0.0.1]:${port} ${hostKeys.ed25519.line}\n`,
  );
  return {
    url: `sftp://${userInfo().username}@127.0.0.1:${port}${root}`,
    origin: `sftp://127.0.0.1:${port}`,
    port,
    home,
    userKey,
    hostKeys,
    authorize,
    logins: () => log().match(/^Accepted /gm)?.length ?? 0,
    stop: () => stop().then(() => rmSync(dir, { recursive: true, force: true })),
  };
}
