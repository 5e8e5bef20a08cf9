import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { findCommand } from "../../scripts/lib/system.mjs";
import { freePort } from "./nginx";

export interface Daemon {
  port: number;
  /** What it has written to its standard error. */
  log(): string;
  stop(): Promise<void>;
}

async function isListening(host: string, port: number): Promise<boolean> {
  const socket = connect(port, host);
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Starts a server on a free loopback port, in a process group that ends with all its children. */
export async function startDaemon(
  command: string,
  argsFor: (port: number) => string[],
  host = "127.0.0.1",
): Promise<Daemon> {
  let log = "";
  // Another process may take the port between our look and the server's bind.
  for (let attempt = 0; attempt < 3; attempt++) {
    const port = await freePort();
    const child = spawn(findCommand(command) ?? command, argsFor(port), {
      stdio: ["ignore", "ignore", "pipe"],
      detached: true,
    });
    child.stderr.on("data", (text) => (log += text));
    await once(child, "spawn");
    const exited = once(child, "exit");
    const isRunning = () => child.exitCode === null && child.signalCode === null;
    const kill = () => isRunning() && process.kill(-child.pid!, "SIGKILL");
    process.once("exit", kill);
    const stop = async () => {
      process.off("exit", kill);
      kill();
      await exited;
      child.stderr.destroy();
    };
    while (isRunning()) {
      if (await isListening(host, port)) return { port, log: () => log, stop };
      await sleep(10);
    }
    await stop();
  }
  throw new Error(`${command} did not start:\n${log}`);
}
