import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { makeCertificates } from "./certificates";
import { startDaemon } from "./daemon";
import { needs, needsLinux } from "./needs";

export interface VsftpdOptions {
  /** The folder that an anonymous user starts in. */
  root: string;
  scheme?: "ftp" | "ftpes" | "ftps";
  ipv6?: boolean;
  /** Further lines of vsftpd.conf, such as `{ max_clients: 1 }`. */
  settings?: Record<string, string | number>;
}

export interface Vsftpd {
  /** The link of `root`, with no slash at the end. */
  url: string;
  port: number;
  /** With TLS, the authority to trust. */
  caFile: string | undefined;
  /** The commands that it has received, such as `RETR a.bin`. */
  commands(): string[];
  stop(): Promise<void>;
}

/** Serves a folder with real vsftpd on a free loopback port. It keeps the caller's rights, and has no chroot. */
export async function startVsftpd(options: VsftpdOptions): Promise<Vsftpd> {
  needsLinux("vsftpd");
  needs("vsftpd");
  const { root, scheme = "ftp", ipv6 } = options;
  const dir = mkdtempSync(join(tmpdir(), "sluice-vsftpd-"));
  const [configFile, logFile] = [join(dir, "vsftpd.conf"), join(dir, "vsftpd.log")];
  const tls = scheme === "ftp" ? undefined : await makeCertificates(dir);
  const settings = {
    ...(ipv6
      ? { listen: "NO", listen_ipv6: "YES", listen_address6: "::1" }
      : { listen: "YES", listen_address: "127.0.0.1" }),
    run_as_launching_user: "YES",
    seccomp_sandbox: "NO",
    isolate: "NO",
    isolate_network: "NO",
    anonymous_enable: "YES",
    anon_root: root,
    anon_world_readable_only: "NO",
    max_per_ip: 0,
    xferlog_enable: "YES",
    log_ftp_protocol: "YES",
    vsftpd_log_file: logFile,
    ...(tls && {
      ssl_enable: "YES",
      implicit_ssl: scheme === "ftps" ? "YES" : "NO",
      allow_anon_ssl: "YES",
      force_anon_logins_ssl: "YES",
      force_anon_data_ssl: "YES",
      require_ssl_reuse: "YES",
      ssl_ciphers: "HIGH",
      rsa_cert_file: tls.certFile,
      rsa_private_key_file: tls.keyFile,
    }),
    ...options.settings,
  };
  const argsFor = (port: number) => {
    const lines = Object.entries({ ...settings, listen_port: port });
    writeFileSync(configFile, lines.map(([name, value]) => `${name}=${value}\n`).join(""));
    return [configFile];
  };
  writeFileSync(logFile, "");
  const { port, stop } = await startDaemon("vsftpd", argsFor, ipv6 ? "::1" : "127.0.0.1");
  return {
    url: `${scheme}://${ipv6 ? "[::1]" : "127.0.0.1"}:${port}`,
    port,
    caFile: tls?.caFile,
    commands: () =>
      readFileSync(logFile, "latin1").match(/(?<=FTP command: Client "[^"]*", ").*(?="$)/gm) ?? [],
    stop: () => stop().then(() => rmSync(dir, { recursive: true, force: true })),
  };
}
