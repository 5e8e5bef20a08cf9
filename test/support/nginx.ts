import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findCommand } from "../../scripts/lib/system.mjs";
import { type Certificates, makeCertificates } from "./certificates";
import { needs } from "./needs";

export interface NginxOptions {
  /** The folder to serve. */
  root: string;
  tls?: boolean;
  /** Bytes a second for each request. */
  limitRate?: number;
  /** Further directives for the `server` block. */
  directives?: string;
}

export interface LoggedRequest {
  method: string;
  path: string;
  status: number;
  /** The `Range` header, or empty. */
  range: string;
  /** Bytes of the body that were handed to the socket. */
  bytes: number;
}

export interface Nginx {
  /** Such as `http://127.0.0.1:4000`, with no slash at the end. */
  url: string;
  port: number;
  /** With `tls`, the authority to trust. */
  caFile: string | undefined;
  /** nginx logs a request when it ends, so those under way are not here yet. */
  requests(): LoggedRequest[];
  bytesSent(): number;
  stop(): Promise<void>;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** nginx reads a backslash as an escape, and takes forward slashes on Windows too. */
export const nginxPath = (path: string): string => path.replaceAll(sep, "/");

/** One process with no master keeps the caller's rights, so it can read a private folder. */
const configuration = (options: NginxOptions, port: number, tls?: Certificates) => `
  daemon off;
  master_process off;
  pid nginx.pid;
  events { worker_connections 1024; }
  http {
    ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path temp;`).join(" ")}
    log_format json escape=json '{"method":"$request_method","path":"$request_uri",'
      '"status":$status,"range":"$http_range","bytes":$body_bytes_sent}';
    access_log access.log json;
    types { text/html html; text/plain txt; video/mp4 mp4; application/zip zip; }
    default_type application/octet-stream;
    sendfile on;
    server {
      listen 127.0.0.1:${port} ${tls ? "ssl" : ""};
      ${tls ? `ssl_certificate "${nginxPath(tls.certFile)}"; ssl_certificate_key "${nginxPath(tls.keyFile)}";` : ""}
      ssl_protocols TLSv1.2 TLSv1.3;
      root ${JSON.stringify(resolve(options.root))};
      limit_rate ${options.limitRate ?? 0};
      ${options.directives ?? ""}
    }
  }`;

async function launch(dir: string) {
  const args = ["-p", dir, "-c", "nginx.conf", "-e", "error.log"];
  const child = spawn(findCommand("nginx") ?? "nginx", args, { stdio: "ignore" });
  await once(child, "spawn");
  const exited = once(child, "exit");
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await exited;
  };
  // nginx writes its pid file once it is listening.
  while (child.exitCode === null && child.signalCode === null) {
    if (existsSync(join(dir, "nginx.pid"))) return stop;
    await sleep(10);
  }
  await stop();
  return undefined;
}

/** Serves a folder with real nginx on a free loopback port. */
export async function startNginx(options: NginxOptions): Promise<Nginx> {
  needs("nginx");
  const dir = await mkdtemp(join(tmpdir(), "sluice-nginx-"));
  const read = (name: string) => readFileSync(join(dir, name), "utf8");
  const tls = options.tls ? await makeCertificates(dir) : undefined;
  const requests = (): LoggedRequest[] =>
    read("access.log")
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line) as LoggedRequest);

  // Another process may take the port between our look and nginx's bind.
  for (let attempt = 0; attempt < 3; attempt++) {
    const port = await freePort();
    await writeFile(join(dir, "nginx.conf"), configuration(options, port, tls));
    const stop = await launch(dir);
    if (!stop) continue;
    return {
      url: `${tls ? "https" : "http"}://127.0.0.1:${port}`,
      port,
      caFile: tls?.caFile,
      requests,
      bytesSent: () => requests().reduce((sum, { bytes }) => sum + bytes, 0),
      stop: () => stop().then(() => rm(dir, { recursive: true, force: true })),
    };
  }
  throw new Error(`nginx did not start:\n${read("error.log")}`);
}
