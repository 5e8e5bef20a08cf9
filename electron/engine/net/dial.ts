import type { Socket } from "node:net";
import { SluiceError, mayPass } from "../../../shared/problems";
import { SECOND } from "../../../shared/units";
import { HostTrouble, TunnelMisread, WrongProxy } from "./errors";
import type { Fetch } from "./intermediates";
import { Line, type Route, type Tunnel } from "./line";
import { Probe } from "./probe";
import { serviceAt } from "./service";
import type { Reading } from "./socket-reader";
import { lacksIssuer, untrusted } from "./tls-errors";

/** What dialling needs of HTTP. */
export interface HttpMeans {
  /** Null hands the socket to an HTTP proxy back as it is, for requests that the proxy forwards. */
  tunnel: Tunnel | null;
  fetch: Fetch;
}

/** SOCKS and TLS answer a greeting at once, while an HTTP proxy waits for the end of a line. */
const GREETING_MS = SECOND;

/** Opens a socket to an origin, and finds out why when that fails. */
export class Dialler {
  readonly #probe: Probe;
  #line: Line | undefined;
  #isCancelled = false;

  constructor(
    private readonly route: Route,
    private readonly reading: Reading,
    private readonly http: HttpMeans,
  ) {
    this.#probe = new Probe(route, http.tunnel);
  }

  /** The socket ended in an error or a reset, so whatever ran to its end may be cut short. */
  get wasReset(): boolean {
    return this.#line?.wasReset ?? false;
  }

  async dial(): Promise<Socket> {
    return this.#dialOrExplain().catch((error: unknown) => {
      // A route that has worked is not of the wrong kind, whatever it says while it restarts.
      if (!this.route.history.hasAnswered || !(error instanceof SluiceError)) throw error;
      if (error instanceof WrongProxy)
        throw new HostTrouble(
          "proxy-unreachable",
          "The proxy has stopped answering as one.",
          this.route.origin.host,
        );
      throw error.code === "link-refused"
        ? new SluiceError("connection-lost", error.message)
        : error;
    });
  }

  async #dialOrExplain(): Promise<Socket> {
    try {
      return await this.#open();
    } catch (error) {
      const { origin, proxy, trust } = this.route;
      if (error instanceof TunnelMisread && proxy?.protocol === "http:")
        throw (await this.#probe.tlsAtProxy(proxy)) ?? error;
      const rejected = this.#line?.rejected;
      if (!rejected || !lacksIssuer(rejected.fault))
        throw (mayPass(error) && (await this.#investigate())) || error;
      const completion = await trust.complete(origin, rejected.chain, this.http.fetch);
      if (!completion) throw error;
      if ("fault" in completion) throw untrusted(origin, completion.fault, rejected.fingerprint);
      return this.#open();
    }
  }

  /** Why a socket that was dialled ended before any reply, if it was more than bad luck. */
  async diagnose(mayProbe: boolean): Promise<SluiceError | undefined> {
    return this.#line?.tlsTrouble ?? (mayProbe ? this.#investigate() : undefined);
  }

  cancel(): void {
    this.#isCancelled = true;
    this.#line?.close();
    this.#probe.cancel();
  }

  async #open(): Promise<Socket> {
    const line = (this.#line = new Line(this.route, this.reading, this.http.tunnel));
    if (this.#isCancelled) line.close();
    const { proxy } = this.route;
    const isIgnored = (): boolean =>
      line.isAtProxy && !line.hasHeard && (line.handshake?.stage ?? "hello") === "hello";
    const checkProxy = async (): Promise<void> => {
      const cause = isIgnored() && (await this.#investigate());
      if (cause && isIgnored()) line.close(cause);
    };
    const timer =
      proxy && serviceAt(proxy) !== "http"
        ? setTimeout(() => void checkProxy(), GREETING_MS)
        : undefined;
    return line.open().finally(() => clearTimeout(timer));
  }

  /** Only a route that has never answered is in doubt, so a flaky server is spared the probes. */
  async #investigate(): Promise<SluiceError | undefined> {
    const { origin, proxy, history } = this.route;
    const line = this.#line;
    if (!line?.hasConnected || line.hasHeard || history.hasAnswered) return undefined;
    if (proxy && (line.isAtProxy || !this.http.tunnel))
      return (await this.#probe.kindOfProxy(proxy)) ?? this.#probe.webServerAtProxy(proxy);
    if (origin.protocol === "http:") return this.#probe.kindOfPort();
    if (origin.protocol !== "https:") return undefined;
    const { stage = "hello", wasAsked } = line.handshake ?? {};
    if (stage === "hello" || wasAsked === false) return undefined;
    // A handshake that breaks off just as the certificate is shown has no request to go by.
    return this.#probe.clientCertificate(
      wasAsked ?? (stage === "agreed" && !!this.route.terms.identity),
    );
  }
}
