import type { X509Certificate } from "node:crypto";
import { type Socket, connect, isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { SluiceError } from "../../../shared/problems";
import { SECOND } from "../../../shared/units";
import { bareHost, portOf } from "./address";
import { chainOf, fingerprintOf } from "./chain";
import { HostTrouble, networkError, wrongKindOfProxy } from "./errors";
import { serviceAt } from "./service";
import { type Reading, readInPlace } from "./socket-reader";
import { socksTunnel } from "./socks";
import { type Stage, isPlainAnswer, tlsError, untrusted } from "./tls-errors";
import type { Terms, TrustStore } from "./trust-store";

export interface Upgrade {
  /** What is said in plain text first. */
  prepare?(socket: Socket): Promise<void>;
  /** Of a handshake that was trusted. The next one resumes it, and leaves its own here. */
  tls: { session?: Buffer };
}

export interface Route {
  origin: URL;
  proxy: URL | null;
  trust: TrustStore;
  /** For the origin alone, never for the proxy. */
  terms: Terms;
  /** Shared by all who take this route. Once it has answered, its address is beyond doubt. */
  history: { hasAnswered: boolean };
  /** Where the socket goes, if the origin has named another of its ports. */
  endpoint?: URL;
  /** TLS that begins on an open socket, as in FTP (RFC 4217). */
  upgrade?: Upgrade;
}

/** Asks an HTTP proxy to pass a socket on to the origin. */
export type Tunnel = (socket: Socket, proxy: URL, origin: URL) => Promise<void>;

/** A certificate that was not trusted. */
export interface Rejected {
  fault: string;
  fingerprint: string;
  chain: X509Certificate[];
}

/** Node's 250 ms for each of a host's addresses is too short for a slow line. */
const ADDRESS_ATTEMPT_MS = 2 * SECOND;
const DIAL_MS = 10 * SECOND;

/** One try at a socket to an origin, through its proxy and TLS as need be, and what was seen of it. */
export class Line {
  /** The socket ended in an error or a reset, so whatever ran to its end may be cut short. */
  wasReset = false;
  /** The first hop took the connection. */
  hasConnected = false;
  /** The proxy has yet to pass the socket on. */
  isAtProxy: boolean;
  /** The socket's first error. Those that follow only say that it closed. */
  error: Error | undefined;
  /** The last handshake that was begun. */
  handshake: { peer: URL; stage: Stage; wasAsked?: boolean } | undefined;
  rejected: Rejected | undefined;
  #socket: Socket | undefined;
  #closedWith: Error | undefined;
  #proxyBytes = 0;

  constructor(
    private readonly route: Route,
    private readonly reading: Reading,
    private readonly tunnel: Tunnel | null,
  ) {
    this.isAtProxy = route.proxy !== null;
  }

  /** Whether the proxy, or after it the origin, has sent anything but a TLS handshake. */
  get hasHeard(): boolean {
    return (this.#socket?.bytesRead ?? 0) > this.#proxyBytes;
  }

  async open(): Promise<Socket> {
    const { origin, proxy, endpoint = origin, upgrade } = this.route;
    const timer = setTimeout(
      () => this.close(Object.assign(new Error("timed out"), { code: "ETIMEDOUT" })),
      DIAL_MS,
    );
    try {
      const socket = await this.#connect(proxy ?? endpoint);
      if (proxy) {
        await (serviceAt(proxy) === "socks" ? socksTunnel : this.tunnel)?.(socket, proxy, endpoint);
        this.isAtProxy = false;
        if (origin.protocol === "https:") return await this.#secure(origin, { socket });
        if (!upgrade) this.#proxyBytes = socket.bytesRead;
      }
      if (!upgrade) return socket;
      // An FTP server takes its time to greet, and shakes hands for data only once it has the file.
      clearTimeout(timer);
      await upgrade.prepare?.(socket);
      return await this.#secure(origin, { socket }, upgrade.tls);
    } catch (error) {
      this.#socket?.destroy();
      throw this.#explain(this.#closedWith ?? error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** If the line is still being opened, that fails with `reason`. */
  close(reason = new Error("cancelled")): void {
    this.#closedWith ??= reason;
    this.#socket?.destroy();
  }

  /** What TLS itself found wrong. In TLS 1.3, a server's refusal comes only after the handshake. */
  get tlsTrouble(): SluiceError | undefined {
    if (!this.handshake) return undefined;
    const { peer, stage } = this.handshake;
    const { proxy, terms } = this.route;
    const trouble = tlsError(this.error, peer, stage, peer !== proxy && !!terms.identity);
    if (!trouble || peer !== proxy) return trouble;
    if (isPlainAnswer(this.error)) return wrongKindOfProxy(proxy, "http");
    return trouble.code === "connection-lost"
      ? this.#proxyUnreachable(trouble)
      : new SluiceError("proxy-refused", `The proxy cannot be used. ${trouble.message}`);
  }

  #explain(error: unknown): SluiceError {
    if (error instanceof SluiceError) return error;
    const { origin, proxy } = this.route;
    const cause = this.error ?? error;
    return (
      this.tlsTrouble ??
      (proxy && this.isAtProxy
        ? this.#proxyUnreachable(networkError(cause, proxy.host))
        : networkError(cause, origin.host))
    );
  }

  #proxyUnreachable({ message }: SluiceError): SluiceError {
    const { host } = this.route.origin;
    return new HostTrouble("proxy-unreachable", `The proxy cannot be used. ${message}`, host);
  }

  #connect(url: URL): Promise<Socket> {
    const { onread, release } = readInPlace(this.reading);
    const options = {
      host: bareHost(url),
      port: portOf(url),
      noDelay: true,
      autoSelectFamily: true,
      autoSelectFamilyAttemptTimeout: ADDRESS_ATTEMPT_MS,
      onread,
    };
    const connected =
      url.protocol === "https:"
        ? this.#secure(url, options)
        : this.#adopt(connect(options), "connect");
    this.#socket?.once("connect", () => (this.hasConnected = true)).once("close", release);
    return connected;
  }

  async #secure(peer: URL, transport: ConnectionOptions, kept?: Upgrade["tls"]): Promise<Socket> {
    const isProxy = peer === this.route.proxy;
    const verifier = this.route.trust.verifierFor(peer, isProxy ? {} : this.route.terms);
    const host = bareHost(peer);
    const socket = process.getBuiltinModule("node:tls").connect({
      ...transport,
      host,
      servername: isIP(host) ? undefined : host,
      secureContext: verifier.context,
      ALPNProtocols: kept ? undefined : ["http/1.1"],
      session: kept?.session,
      // Node would close the socket before its certificate could be read. It is judged below,
      // before anyone can write to it.
      rejectUnauthorized: false,
    });
    const handshake: Line["handshake"] = (this.handshake = { peer, stage: "hello" });
    // Keys are made only once a cipher is agreed, and nothing else tells when that is.
    socket.once("keylog", () => (handshake.stage = "agreed"));
    let session: Buffer | undefined;
    let isTrusted = false;
    if (kept)
      socket.on("session", (latest: Buffer) => {
        session = latest;
        if (isTrusted) kept.session = latest;
      });
    await this.#adopt(socket.setNoDelay(), "secureConnect");
    handshake.stage = "done";
    if (socket.destroyed) throw new Error("closed");
    // A resumed session shows no certificate, and only its trusted server could resume it.
    const fault = kept?.session && socket.isSessionReused() ? undefined : verifier.faultOf(socket);
    if (fault === undefined) {
      isTrusted = true;
      if (kept && session) kept.session = session;
      // A client learns the server's algorithms from a CertificateRequest (RFC 8446, 4.3.2).
      // Electron's BoringSSL never lists them.
      if (!process.versions.electron) handshake.wasAsked = socket.getSharedSigalgs().length > 0;
      return socket;
    }
    if (isProxy)
      throw new SluiceError("certificate", `The certificate of the proxy ${peer.host} ${fault}.`);
    const chain = chainOf(socket);
    const fingerprint = chain[0] ? fingerprintOf(chain[0]) : "";
    this.rejected = { fault, fingerprint, chain };
    throw untrusted(peer, fault, fingerprint);
  }

  #adopt(socket: Socket, readyEvent: string): Promise<Socket> {
    this.#socket = socket;
    this.wasReset = false;
    return new Promise((resolve, reject) => {
      socket.once(readyEvent, () => resolve(socket));
      socket.once("close", () => reject(new Error("closed")));
      // A reset that comes with the last data reads as a clean end (libuv issue 2319), but leaves no peer.
      socket.once("end", () => (this.wasReset ||= socket.remoteAddress === undefined));
      socket.on("error", (error) => {
        this.wasReset = true;
        this.error ??= error;
        // An alert that follows the handshake leaves the socket open.
        socket.destroy();
        reject(error);
      });
      if (this.#closedWith) socket.destroy();
    });
  }
}
