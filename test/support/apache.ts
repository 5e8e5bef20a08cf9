import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { findCommand } from "../../scripts/lib/system.mjs";
import { scratch, until } from "./engine";
import { needs, needsLinux } from "./needs";
import { freePort } from "./nginx";

const MODULES = [
  "mpm_event",
  "authn_core",
  "authn_file",
  "authz_core",
  "authz_user",
  "auth_digest",
  "autoindex",
  "dir",
];

/** Serves a new folder with real Apache on a free loopback port, until the test ends. */
export async function startApache(directives: (root: string) => string) {
  needsLinux("Debian's layout of Apache");
  needs("apache2");
  const root = scratch();
  chmodSync(root, 0o755);
  const port = await freePort();
  writeFileSync(
    join(root, "httpd.conf"),
    `${MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join("\n")}
    ServerName localhost
    Listen 127.0.0.1:${port}
    DefaultRuntimeDir ${root}
    PidFile httpd.pid
    ErrorLog error.log
    CustomLog access.log "%>s"
    DocumentRoot ${root}
    ${directives(root)}`,
  );
  const child = spawn(findCommand("apache2")!, ["-X", "-d", root, "-f", "httpd.conf"], {
    stdio: "inherit",
  });
  const exited = once(child, "exit");
  onTestFinished(async () => void (child.kill("SIGTERM"), await exited));
  await until(() => existsSync(join(root, "httpd.pid")) || child.exitCode !== null);
  const statuses = () => readFileSync(join(root, "access.log"), "utf8").trim().split("\n");
  return { root, url: `http://127.0.0.1:${port}`, statuses };
}
