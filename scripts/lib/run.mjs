import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";

/** A path below the project's folder. */
export const at = (path = "") => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const manifest = () => JSON.parse(readFileSync(at("package.json"), "utf8"));

/** Set-up talks on stderr, so that stdout holds only what the user asked for. */
export const say = (line) => void process.stderr.write(`${line}\n`);

/** A failure whose message is all that the user needs to see. */
export class SetupError extends Error {}

const RELAYED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * Runs a command in the foreground and passes signals on to it.
 * @returns {Promise<number>} its exit code, as a shell would report it
 */
export async function run(command, args, options = {}) {
  const child = spawn(command, args, { stdio: "inherit", ...options });
  // A terminal sends Ctrl+C to the child as well, which must not see it twice.
  const relay = (signal) => (signal === "SIGINT" && process.stdin.isTTY) || child.kill(signal);
  for (const signal of RELAYED_SIGNALS) process.on(signal, relay);
  try {
    const [code, signal] = await once(child, "exit");
    return code ?? 128 + constants.signals[signal];
  } catch (error) {
    throw new SetupError(`Could not run ${command}: ${error.message}`);
  } finally {
    for (const signal of RELAYED_SIGNALS) process.off(signal, relay);
  }
}

/** Runs a command and gives its stdout. All that it printed is shown only if it fails. */
export async function capture(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  let stdout = "";
  let printed = "";
  child.stdout.on("data", (data) => (stdout += data));
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (printed += data));
  const [code] = await once(child, "close").catch((error) => [(printed = error.message)]);
  if (code === 0) return stdout;
  throw new SetupError(`${[command, ...args].join(" ")} failed:\n${printed.trim()}`);
}

/** Runs npm in a folder of our choosing, whatever project or global install started us. */
export function npm(dir, args, env = {}) {
  const all = [...args, "--prefix", dir, "--no-global", "--no-audit", "--no-fund"];
  const options = { cwd: dir, env: { ...process.env, ...env } };
  const cli = process.env.npm_execpath;
  if (cli?.endsWith("npm-cli.js")) return capture(process.execPath, [cli, ...all], options);
  if (process.platform !== "win32") return capture("npm", all, options);
  // npm is a batch file there, which only a shell can start.
  const quoted = all.map((arg) => `"${arg}"`);
  return capture("npm", quoted, { ...options, shell: true });
}

/** The body of a script: its result is the exit code. */
export async function main(body) {
  try {
    process.exitCode = (await body(process.argv.slice(2))) ?? 0;
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    say(error.message);
    process.exitCode = 1;
  }
}
