import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { type Socket, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type BrowserReply, type BrowserRequest, browserRequestSchema } from "../../shared/browser";
import { toProblem } from "../../shared/problems";
import { validate } from "../../shared/validate";
import { ignore } from "../engine/system-error";
import { type Address, browserFiles } from "./files";
import { frameOf, messagesIn } from "./frames";

/** What macOS allows a socket's path. */
const MAX_PATH_BYTES = 103;

/** Answers the requests of one connection. `signal` aborts when that ends. */
export type Answerer = (signal: AbortSignal) => (request: BrowserRequest) => Promise<unknown>;

const newWord = (): string => randomBytes(16).toString("hex");

function isWord(said: unknown, word: string): boolean {
  const bytes = Buffer.from(typeof said === "string" ? said : "");
  return bytes.length === word.length && timingSafeEqual(bytes, Buffer.from(word));
}

async function converse(socket: Socket, address: Address, answerer: Answerer): Promise<void> {
  const ended = new AbortController();
  const messages = messagesIn(socket);
  try {
    if (!isWord((await messages.next()).value, address.ask)) return;
    socket.write(frameOf(address.answer));
    const answer = answerer(ended.signal);
    for await (const message of messages) {
      const request = validate(browserRequestSchema, message);
      const { serial } = request;
      void answer(request)
        .then(
          (value): BrowserReply => ({ serial, value: value ?? null }),
          (error: unknown): BrowserReply => ({ serial, problem: toProblem(error) }),
        )
        .then((reply) => socket.destroyed || socket.write(frameOf(reply)));
    }
  } finally {
    ended.abort();
    socket.destroy();
  }
}

/** Listens for hosts on a socket or pipe, which no web page can reach. Resolves to how it is closed. */
export async function listenForHosts(
  dataDir: string,
  answerer: Answerer,
): Promise<() => Promise<void>> {
  const files = browserFiles(dataDir);
  const isPipe = process.platform === "win32";
  const isTooLong = !isPipe && Buffer.byteLength(join(files.folder, "socket")) > MAX_PATH_BYTES;
  const folder = isTooLong ? await mkdtemp(join(tmpdir(), "sluice-")) : files.folder;
  const path = isPipe ? String.raw`\\.\pipe\sluice-${newWord()}` : join(folder, "socket");
  const address: Address = { path, ask: newWord(), answer: newWord() };
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on("error", ignore));
    void converse(socket, address, answerer)
      .catch(ignore)
      .then(() => sockets.delete(socket));
  });
  // Only one app has a data folder at a time, so a socket that is there was left by a crash.
  if (!isPipe) await rm(path, { force: true });
  await once(server.listen(path), "listening");
  await writeFile(files.address, JSON.stringify(address), { mode: 0o600 });
  return async () => {
    server.close();
    for (const socket of sockets) socket.destroy();
    await rm(files.address, { force: true });
    if (isTooLong) await rm(folder, { recursive: true, force: true });
  };
}
