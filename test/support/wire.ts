import { once } from "node:events";
import { type RequestListener, createServer as createHttpServer } from "node:http";
import { type ServerOptions, createServer as createHttpsServer } from "node:https";
import { type AddressInfo, type Server, type Socket, connect, createServer } from "node:net";
import { onTestFinished } from "vitest";
import { Network } from "../../electron/engine/net/network";
import type { Request } from "../../electron/engine/protocols/http/client";
import { ClientPool } from "../../electron/engine/protocols/http/client-pool";
import { LastingError, recoveryFor, toProblem } from "../../shared/problems";
import { type Site, blankSite } from "../../shared/sites";

export const latin1 = (text: string) => Buffer.from(text, "latin1");

/** Puts a server on loopback until the test ends. `sockets` has every connection that it took. */
export async function listen(server: Server) {
  const sockets: Socket[] = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const { port } = server.address() as AddressInfo;
  return { host: `127.0.0.1:${port}`, port, sockets };
}

/** Answers the first bytes of each connection with `reply`, and closes. */
export const answering = (reply: string) =>
  listen(createServer((socket) => socket.once("data", () => socket.end(latin1(reply)))));

const hello: RequestListener = (_request, response) => response.end("hello");

export const plainServer = (listener = hello) => listen(createHttpServer(listener));

export const tlsServer = (options: ServerOptions, listener = hello) =>
  listen(createHttpsServer(options, listener));

/** An HTTP proxy that tunnels and forwards to loopback, over TLS if it is given a certificate. */
export async function httpProxy(tls?: ServerOptions) {
  const targets: string[] = [];
  const server = tls ? createHttpsServer(tls) : createHttpServer();
  server.on("request", async ({ url = "" }, response) => {
    targets.push(url);
    response.end(Buffer.from(await (await fetch(url)).arrayBuffer()));
  });
  server.on("connect", ({ url = "" }, socket: Socket) => {
    targets.push(url);
    const onward = connect({ port: Number(url.split(":")[1]), host: "127.0.0.1", noDelay: true });
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    socket.on("error", () => {}).on("close", () => onward.destroy());
    socket.pipe(onward.on("error", () => socket.destroy())).pipe(socket);
  });
  const { host } = await listen(server);
  return { host, url: `${tls ? "https" : "http"}://${host}`, targets };
}

export interface WireSettings {
  proxy?: string;
  caFile?: string;
  sites?: (Partial<Site> & { site: string })[];
}

/** Single requests, with none of the engine's retries. Changes to `settings` apply at once. */
export function wire(settings: WireSettings = {}) {
  const network = new Network({
    settings: () => ({
      proxy: settings.proxy ?? "",
      caFile: settings.caFile ?? "",
      sites: (settings.sites ?? []).map((entry) => ({ ...blankSite(entry.site), ...entry })),
    }),
    systemProxy: async () => null,
  });
  const pool = new ClientPool(network);
  onTestFinished(() => pool.hangUp());
  async function get(link: string, more: Partial<Request> = {}) {
    const url = new URL(link);
    const { signal } = new AbortController();
    const request = { url, target: url.pathname, headers: {}, patienceMs: 30_000, signal, ...more };
    const reply = await pool.send(request, "");
    let body = "";
    await reply.stream.pipe((chunk) => (body += chunk.toString("latin1")));
    return { reply, body };
  }
  /** The problem that a request meets, and whether a download would stop at it. */
  const problem = (link: string, more?: Partial<Request>) =>
    get(link, more).then(
      ({ reply, body }) => Promise.reject(new Error(`It was answered: ${reply.status} ${body}`)),
      (error: unknown) => {
        const found = toProblem(error);
        const { outcome } = recoveryFor(found.code);
        return { ...found, stops: error instanceof LastingError || outcome !== "waiting" };
      },
    );
  return { get, problem };
}
