import { spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { type Socket, connect } from "node:net";
import { homedir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { type BrowserReply, browserRequestSchema } from "../../shared/browser";
import { CHROMIUM_ORIGINS, FIREFOX_ID } from "../../shared/browser-identity";
import { SluiceError, toProblem } from "../../shared/problems";
import { SECOND } from "../../shared/units";
import { validate } from "../../shared/validate";
import { dataDir } from "../engine/paths";
import { ignore } from "../engine/system-error";
import { addressSchema, browserFiles, launchSchema, readJson } from "./files";
import { frameOf, messagesIn } from "./frames";

const START_MS = 30 * SECOND;
const POLL_MS = 50;

const unavailable = (message: string): SluiceError => new SluiceError("not-available", message);

const reply = (message: unknown): void => void process.stdout.write(frameOf(message));

/** Chromium names the caller's origin first; Firefox names the manifest, and then the caller. */
const isOurs = ([origin = "", id]: readonly string[]): boolean =>
  CHROMIUM_ORIGINS.includes(origin) || id === FIREFOX_ID;

/** Connects to the running app, and passes its replies on. `onEnd` is called when it has gone. */
async function reachApp(onEnd: () => void): Promise<Socket | undefined> {
  const address = await readJson(browserFiles(dataDir()).address, addressSchema);
  if (!address) return undefined;
  const socket = connect(address.path);
  const replies = messagesIn(socket);
  socket.write(frameOf(address.ask));
  // After a crash the address is left behind, and anyone might listen there.
  if ((await replies.next().catch(ignore))?.value !== address.answer) return void socket.destroy();
  const pass = async (): Promise<void> => {
    for await (const message of replies) reply(message);
  };
  pass().then(onEnd, onEnd);
  return socket;
}

async function startApp(onEnd: () => void): Promise<Socket> {
  const [program = "", ...args] =
    (await readJson(browserFiles(dataDir()).launch, launchSchema)) ?? [];
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  try {
    const child = spawn(program, args, { cwd: homedir(), env, detached: true, stdio: "ignore" });
    child.unref();
    await once(child, "spawn");
  } catch {
    throw unavailable("Sluice is no longer where it was installed. Open it once, and try again.");
  }
  for (const overAt = Date.now() + START_MS; Date.now() < overAt; await sleep(POLL_MS)) {
    const socket = await reachApp(onEnd);
    if (socket) return socket;
  }
  throw unavailable("Sluice did not start.");
}

async function relay(input: AsyncIterable<Buffer>, onEnd: () => void): Promise<void> {
  let app: Socket | undefined;
  for await (const message of messagesIn(input)) {
    const request = validate(browserRequestSchema, message);
    try {
      app ??= await reachApp(onEnd);
      if (!app && request.call === "status") throw unavailable("Sluice is not running.");
      app ??= await startApp(onEnd);
      app.write(frameOf(request));
    } catch (error) {
      reply({ serial: request.serial, problem: toProblem(error) } satisfies BrowserReply);
    }
  }
}

/** What a browser starts for the extension: passes messages to the app and back, until either has gone. */
export async function runHost(args: readonly string[]): Promise<void> {
  if (!isOurs(args))
    throw new SluiceError("bad-input", "Only Sluice's browser extension may run this.");
  // Electron on Windows has no `process.stdin`.
  const input = process.platform === "win32" ? createReadStream("", { fd: 0 }) : process.stdin;
  await new Promise<void>((resolve, reject) => void relay(input, resolve).then(resolve, reject));
}
