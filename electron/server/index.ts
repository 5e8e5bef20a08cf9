import { once } from "node:events";
import { type IncomingMessage, type Server, type ServerResponse, createServer } from "node:http";
import type { DownloadId } from "../../shared/model";
import { SluiceError, messageOf } from "../../shared/problems";
import { MINUTE } from "../../shared/units";
import { hasLoopbackHost, streamToken } from "./access";
import type { RemoteOptions } from "./aria2/session";
import { RPC_PATH, RpcEndpoint } from "./aria2/transport";
import { Refusal, sendFailure } from "./reply";
import { routeDownloads } from "./routes";
import { declineUpgrade } from "./upgrade";

export { newSecret } from "./access";

const ADDRESS = "127.0.0.1";

export interface ServerOptions extends RemoteOptions {
  /** 0 picks a free one. */
  port: number;
  /** Whether `/jsonrpc` answers. */
  remote: boolean;
}

export interface LocalServer {
  port: number;
  /** A link for a player: it can read this one download and nothing else. */
  streamUrl(id: DownloadId): string;
  close(): Promise<void>;
}

function targetOf(request: IncomingMessage): URL {
  if (!hasLoopbackHost(request)) {
    throw new Refusal(403, "Sluice answers only as localhost or 127.0.0.1.");
  }
  const target = URL.parse(`http://${ADDRESS}${request.url}`);
  if (!target) throw new Refusal(400, "The request's path is malformed.");
  return target;
}

async function listen(server: Server, port: number): Promise<number> {
  try {
    await once(server.listen(port, ADDRESS), "listening");
  } catch (error) {
    const inUse = error instanceof Error && "code" in error && error.code === "EADDRINUSE";
    throw new SluiceError(
      "not-available",
      inUse
        ? `Port ${port} is in use by another program, perhaps aria2. Close it or choose another port.`
        : `Sluice cannot listen on port ${port}: ${messageOf(error)}.`,
    );
  }
  const address = server.address();
  return typeof address === "object" && address ? address.port : port;
}

export async function startServer(options: ServerOptions): Promise<LocalServer> {
  const { engine, secret } = options;
  if (secret.trim() === "") throw new SluiceError("bad-input", "The secret must not be empty.");

  const server = createServer({ keepAliveTimeout: MINUTE });
  const port = await listen(server, options.port);
  const rpc = options.remote ? new RpcEndpoint(options) : undefined;

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // What a download holds is a stranger's: a browser must never run it as this origin.
    response.setHeader("X-Content-Type-Options", "nosniff");
    response.setHeader("Content-Security-Policy", "sandbox; default-src 'none'");
    const url = targetOf(request);
    if (rpc && url.pathname === RPC_PATH) await rpc.answer(request, response);
    else await routeDownloads(engine, secret, url, request, response);
  }

  server.on("request", (request, response) => {
    answer(request, response).catch((error: unknown) => sendFailure(response, error));
  });
  server.on("upgrade", (request, socket, rest) => {
    const wantsRpc = request.url?.split("?")[0] === RPC_PATH && hasLoopbackHost(request);
    const wantsWebSocket = request.headers.upgrade?.toLowerCase() === "websocket";
    if (rpc && wantsRpc && wantsWebSocket) rpc.upgrade(request, socket, rest);
    else declineUpgrade(server, request, socket, rest);
  });

  return {
    port,
    streamUrl: (id) =>
      `http://${ADDRESS}:${port}/downloads/${id}/content?token=${streamToken(id, secret)}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      rpc?.close();
      server.closeAllConnections();
      await closed;
    },
  };
}
