import type { Client as UndiciClient } from "undici";
import Client from "undici/lib/dispatcher/client.js";
import { KiB } from "../../../../shared/units";
import { Dialler, type Route } from "../../net/dial";
import { networkError } from "../../net/errors";
import { ignore } from "../../system-error";
import { ByteStream } from "../byte-stream";
import { clientError } from "./errors";
import { isFramed } from "./metadata";
import { withQuickParser } from "./parser-flags";
import { Reply } from "./reply";
import { proxyHeaders, tunnel } from "./tunnel";

export interface Request {
  url: URL;
  /** The path and query as they go out. */
  target: string;
  headers: Record<string, string>;
  /** Makes it a POST. `onSent` is called as its first byte is about to leave. */
  post?: { body: Buffer; onSent(): void };
  /** How long the socket may stay silent, at any stage. */
  patienceMs: number;
  signal: AbortSignal;
  closesSocket?: boolean;
}

const STOPPED = new Error("The request was stopped.");

/** One HTTP/1.1 socket that carries one request at a time. */
export class HttpClient {
  /** Plain HTTP is handed to an HTTP proxy as it is, since most allow tunnels only to port 443. */
  readonly #forwarder: URL | null;
  readonly #dialler: Dialler;
  readonly #client: UndiciClient;
  /** Set while a body is being read. undici keeps hold of the bytes of a head, but not of a body. */
  #body: { paused: boolean } | undefined;

  constructor(route: Route, onDisconnect: () => void) {
    const { origin, proxy } = route;
    this.#forwarder =
      origin.protocol === "http:" && proxy?.protocol.startsWith("http") ? proxy : null;
    const reading = {
      mayLend: () => this.#body !== undefined,
      isPaused: () => this.#body?.paused ?? false,
    };
    this.#dialler = new Dialler(route, reading, this.#forwarder ? async () => {} : tunnel);
    this.#client = new Client(route.origin.origin, {
      maxHeaderSize: 128 * KiB,
      connect: (_options, callback) => {
        this.#dialler.dial().then(
          (socket) => withQuickParser(() => callback(null, socket)),
          (error: Error) => callback(error, null),
        );
      },
    });
    this.#client.on("disconnect", onDisconnect);
  }

  /** `onFree` is called when the reply has ended in a way that leaves the socket usable. */
  send(
    { url, target, headers, post, patienceMs, signal, closesSocket }: Request,
    onFree: () => void,
  ): Promise<Reply> {
    const options = {
      method: post ? "POST" : "GET",
      body: post?.body,
      path: (this.#forwarder ? url.origin : "") + target,
      headers: this.#forwarder ? { ...headers, ...proxyHeaders(this.#forwarder) } : headers,
      headersTimeout: patienceMs,
      bodyTimeout: patienceMs,
    };
    return new Promise((resolve, reject) => {
      let reply: Reply | undefined;
      let sentAt = 0;
      let isOver = false;
      const end = (error?: Error): void => {
        if (isOver) return;
        isOver = true;
        this.#body = undefined;
        signal.removeEventListener("abort", abort);
        if (error || closesSocket) this.close();
        else onFree();
        if (error) reject(error);
        reply?.stream.finish(error);
      };
      const abort = (): void => end(STOPPED);
      signal.addEventListener("abort", abort);
      this.#client.dispatch(options, {
        onRequestStart: () => {
          sentAt = performance.now();
          post?.onSent();
        },
        onResponseStart: (controller, status, replyHeaders) => {
          if (status < 200) return;
          const stream = new ByteStream({
            pause: () => controller.pause(),
            resume: () => controller.resume(),
            close: abort,
          });
          reply = new Reply(url, status, replyHeaders, performance.now() - sentAt, stream);
          this.#body = controller;
          resolve(reply);
        },
        onResponseData: (_controller, chunk) => reply?.stream.push(chunk),
        onResponseEnd: () => {
          end(
            this.#dialler.wasReset && !(reply && isFramed(reply))
              ? networkError(null, url.host)
              : undefined,
          );
        },
        onResponseError: (_controller, error) => end(clientError(error, url.host)),
      });
    });
  }

  close(): void {
    this.#client.destroy().catch(ignore);
    this.#dialler.cancel();
  }
}
