import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import { MiB } from "../../../shared/units";
import { Refusal, sendJson } from "../reply";
import { answerMessage } from "./dispatch";
import { type RemoteOptions, Session } from "./session";
import { Turns } from "./turns";

export const RPC_PATH = "/jsonrpc";
const MAX_BODY_BYTES = 8 * MiB;
/** A socket that has left this much unread is no longer listening. */
const MAX_BACKLOG_BYTES = 64 * MiB;
const ALLOWED_METHODS = "POST, OPTIONS";

const tooLarge = (): Refusal =>
  new Refusal(413, `A request may hold at most ${MAX_BODY_BYTES / MiB} MiB.`);

function readBody(request: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return reject(tooLarge());
    const chunks: Buffer[] = [];
    let size = 0;
    // The excess is dropped rather than cut off, or the client would never see the refusal.
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
      else reject(tooLarge());
    });
    request.on("end", () => resolve(Buffer.concat(chunks).toString()));
    request.on("error", reject);
  });
}

function send(socket: WebSocket, message: unknown): void {
  if (socket.bufferedAmount > MAX_BACKLOG_BYTES) socket.terminate();
  else socket.send(JSON.stringify(message));
}

/** aria2's JSON-RPC, by POST and by WebSocket. */
export class RpcEndpoint {
  readonly #session: Session;
  readonly #sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_BODY_BYTES });
  /** Any web page can open a socket, so only those that have shown the secret hear of events. */
  readonly #trusted = new WeakSet<WebSocket>();

  constructor(options: RemoteOptions) {
    this.#session = new Session(options, (method, gid) => {
      const notification = { jsonrpc: "2.0", method, params: [{ gid }] };
      for (const socket of this.#sockets.clients) {
        if (this.#trusted.has(socket)) send(socket, notification);
      }
    });
  }

  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // Any origin may call: the secret travels in the body, which no browser fills in by itself.
    response.setHeader("Access-Control-Allow-Origin", "*");
    if (request.method === "OPTIONS") {
      response.writeHead(200, {
        "Access-Control-Allow-Methods": ALLOWED_METHODS,
        "Access-Control-Allow-Headers": request.headers["access-control-request-headers"] ?? "*",
        "Access-Control-Allow-Private-Network": "true",
        "Access-Control-Max-Age": 86_400,
        "Content-Length": 0,
      });
      return void response.end();
    }
    if (request.method !== "POST") {
      throw new Refusal(405, "Send calls by POST or WebSocket.", { Allow: ALLOWED_METHODS });
    }
    const reply = await answerMessage({ session: this.#session }, await readBody(request));
    sendJson(response, "error" in reply ? 400 : 200, reply, {
      "Content-Type": "application/json-rpc",
    });
  }

  upgrade(request: IncomingMessage, stream: Duplex, rest: Buffer): void {
    this.#sockets.handleUpgrade(request, stream, rest, (socket) => {
      const caller = { session: this.#session, onTrusted: () => this.#trusted.add(socket) };
      // Clients send without waiting and count on their calls taking effect in that order.
      const turns = new Turns();
      let sent = Promise.resolve();
      socket.on("message", (data: Buffer) => {
        sent = Promise.all([answerMessage(caller, data.toString(), turns), sent])
          .then(([reply]) => send(socket, reply))
          .catch(() => socket.terminate());
      });
      // `ws` has already begun to close the socket with the code that says why.
      socket.on("error", () => this.#trusted.delete(socket));
    });
  }

  close(): void {
    this.#session.close();
    for (const socket of this.#sockets.clients) socket.terminate();
    this.#sockets.close();
  }
}
