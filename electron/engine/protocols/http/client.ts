import type { Client as UndiciClient } from "undici";
import Client from "undici/lib/dispatcher/client.js";
import { SluiceError } from "../../../../shared/problems";
import type { CancelSignal } from "../../cancellation";
import { Dialler } from "../../net/dial";
import { networkError } from "../../net/errors";
import type { Fetch } from "../../net/intermediates";
import type { Route } from "../../net/line";
import { ignore } from "../../system-error";
import { ByteStream } from "../byte-stream";
import { clientError } from "./client-errors";
import { isFramed } from "./metadata";
import { withQuickParser } from "./parser-flags";
import { Reply } from "./reply";
import { MAX_HEAD_BYTES, ReplyRepair } from "./reply-repair";
import { proxyHeaders, proxySignInError, tunnel } from "./tunnel";

export interface Request {
  url: URL;
  /** The path and query as they go out. */
  target: string;
  headers: Record<string, string>;
  /** Makes it a POST. `onSent` is called as its first byte is about to leave. */
  post?: { body: Buffer; onSent(): void };
  isHead?: boolean;
  /** How long the socket may stay silent, at any stage. */
  patienceMs: number;
  signal: CancelSignal;
  closesSocket?: boolean;
}

export const methodOf = ({ post, isHead }: Pick<Request, "post" | "isHead">): string =>
  post ? "POST" : isHead ? "HEAD" : "GET";

const STOPPED = new Error("The request was stopped.");

/** One HTTP/1.1 socket that carries one request at a time. */
export class HttpClient {
  /** Plain HTTP is handed to an HTTP proxy as it is, since most allow tunnels only to port 443. */
  readonly #forwarder: URL | null;
  readonly #dialler: Dialler;
  readonly #client: UndiciClient;
  #repair = new ReplyRepair();
  #isSocketNew = true;
  /** Set while a body is being read. undici keeps hold of the bytes of a head, but not of a body. */
  #body: { paused: boolean } | undefined;

  constructor(
    private readonly route: Route,
    fetch: Fetch,
    onDisconnect: () => void,
  ) {
    const { origin, proxy } = route;
    this.#forwarder =
      origin.protocol === "http:" && proxy?.protocol.startsWith("http") ? proxy : null;
    const reading = {
      mayLend: () => this.#body !== undefined,
      isPaused: () => this.#body?.paused ?? false,
    };
    this.#dialler = new Dialler(route, reading, { tunnel: this.#forwarder ? null : tunnel, fetch });
    this.#client = new Client(route.origin.origin, {
      maxHeaderSize: 2 * MAX_HEAD_BYTES,
      connect: (_options, callback) => {
        this.#dialler.dial().then(
          (socket) => {
            this.#repair = new ReplyRepair();
            this.#isSocketNew = true;
            withQuickParser(() => callback(null, socket));
            this.#repair.attach(socket);
          },
          (error: Error) => callback(error, null),
        );
      },
    });
    this.#client.on("disconnect", onDisconnect);
  }

  /** `onFree` is called when the reply has ended in a way that leaves the socket usable. */
  send(
    { url, target, headers, post, isHead, patienceMs, signal, closesSocket }: Request,
    onFree: () => void,
  ): Promise<Reply> {
    const options = {
      method: methodOf({ post, isHead }),
      // Or undici would close the socket after each HEAD.
      reset: isHead ? false : undefined,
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
        onRequestStart: (controller) => {
          // undici may queue a request again when its socket goes.
          if (post && sentAt > 0) return controller.abort(networkError(null, url.host));
          sentAt = performance.now();
          this.#repair.expectHead();
          post?.onSent();
        },
        onResponseStart: (controller, status, replyHeaders) => {
          if (status < 200) return;
          this.route.history.hasAnswered = true;
          if (status === 407 && this.#forwarder) {
            const challenges = [replyHeaders["proxy-authenticate"] ?? []].flat();
            return end(proxySignInError(this.#forwarder, challenges));
          }
          const stream = new ByteStream({
            pause: () => controller.pause(),
            resume: () => controller.resume(),
            close: abort,
          });
          reply = new Reply(url, status, replyHeaders, performance.now() - sentAt, stream);
          reply.isOnNewSocket = this.#isSocketNew;
          this.#isSocketNew = false;
          this.#body = controller;
          resolve(reply);
        },
        onResponseData: (_controller, chunk) => reply?.stream.push(chunk),
        onResponseEnd: () => {
          if (reply) reply.trailers = this.#repair.trailers;
          const mayBeCut = this.#dialler.wasReset && !(reply && isFramed(reply));
          end(mayBeCut || this.#repair.isShort ? networkError(null, url.host) : undefined);
        },
        onResponseError: (_controller, error) => {
          const seen = clientError(error, url.host, this.#forwarder);
          const isExplained = error instanceof SluiceError || seen.code !== "connection-lost";
          if (isOver || reply || isExplained) return end(seen);
          // After a POST, the server is not troubled again in any way.
          void this.#dialler.diagnose(!post).then((cause) => end(cause ?? seen));
        },
      });
    });
  }

  close(): void {
    this.#client.destroy().catch(ignore);
    this.#dialler.cancel();
  }
}
