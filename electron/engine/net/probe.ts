import type { Socket } from "node:net";
import type { SluiceError } from "../../../shared/problems";
import { SECOND } from "../../../shared/units";
import { ignore } from "../system-error";
import { portOf } from "./address";
import { notAProxy, wantsHttps, wrongKindOfProxy } from "./errors";
import { Line, type Route, type Tunnel } from "./line";
import { type Service, serviceAt, serviceOf } from "./service";
import { NEVER_LENDS } from "./socket-reader";
import { isAlert, wantsClientCertificate } from "./tls-errors";

const PROBE_MS = 1.5 * SECOND;

/** Openings that ask for nothing, and name neither a link nor a user. */
const greeting = (service: Service, host: string): string =>
  service === "socks"
    ? "\x05\x02\x00\x02"
    : `OPTIONS * HTTP/1.1\r\nHost: ${host}\r\nMax-Forwards: 0\r\nConnection: close\r\n\r\n`;

/** Empty when the socket closes first. */
const firstBytes = (socket: Socket): Promise<string> =>
  new Promise((resolve) => {
    socket.once("data", (bytes: Buffer) => resolve(bytes.toString("latin1", 0, 8)));
    socket.once("close", () => resolve(""));
    if (socket.destroyed) resolve("");
  });

/**
 * A server that is spoken to in the wrong protocol often hangs up without a word, just as one does
 * that is restarting. A probe tells the two apart, on short connections of its own. Each question
 * gives an error only for a cause that it has proved.
 */
export class Probe {
  readonly #lines = new Set<Line>();
  #isCancelled = false;

  constructor(
    private readonly route: Route,
    private readonly tunnel: Tunnel | null,
  ) {}

  async kindOfProxy(proxy: URL): Promise<SluiceError | undefined> {
    const direct = { ...this.route, origin: proxy, proxy: null };
    const found = await this.#otherService(direct, ["tls", "socks", "http"]);
    return found && wrongKindOfProxy(proxy, found);
  }

  /** A server that takes no `CONNECT` hangs up on it each time, and answers other requests in between. */
  async webServerAtProxy(proxy: URL): Promise<SluiceError | undefined> {
    const direct = { ...this.route, origin: proxy, proxy: null };
    const answers = (): Promise<boolean> => this.#speaks(direct, "http");
    if (!this.tunnel || proxy.protocol !== "http:" || !(await answers())) return undefined;
    const { line, timedOut } = await this.#try({ ...this.route, upgrade: undefined }, undefined);
    const hungUp = line.hasConnected && line.isAtProxy && !line.hasHeard && !timedOut;
    return hungUp && (await answers()) ? notAProxy(proxy) : undefined;
  }

  /** For a 400 that may be the proxy's own complaint about plain HTTP. */
  async tlsAtProxy(proxy: URL): Promise<SluiceError | undefined> {
    const isTls = await this.#speaks({ ...this.route, origin: proxy, proxy: null }, "tls");
    return isTls ? wrongKindOfProxy(proxy, "tls") : undefined;
  }

  async kindOfPort(): Promise<SluiceError | undefined> {
    const found = await this.#otherService(this.route, ["tls"]);
    return found && wantsHttps(this.route.origin.host);
  }

  /**
   * The alert that refuses a client is lost if the request meets a reset, and some servers send
   * none. Either way they hang up on a client that has yet to say anything.
   */
  async clientCertificate(wasAsked: boolean): Promise<SluiceError | undefined> {
    const { origin, terms } = this.route;
    const { line, answer, timedOut } = await this.#try(this.route, "");
    if (line.tlsTrouble?.code === "client-certificate") return line.tlsTrouble;
    const wasAgreed = line.handshake?.peer === origin && line.handshake.stage !== "hello";
    const hungUp = wasAgreed && !answer && !timedOut && !line.rejected && !this.#isCancelled;
    const wasGiven = terms.identity !== undefined;
    return hungUp && wasAsked ? wantsClientCertificate(origin, wasGiven) : undefined;
  }

  cancel(): void {
    this.#isCancelled = true;
    for (const line of this.#lines) line.close();
  }

  /** The expected service is asked last: a port may speak both, or have come back meanwhile. */
  async #otherService(route: Route, services: Service[]): Promise<Service | undefined> {
    const expected = serviceAt(route.origin);
    const tries = services
      .filter((service) => service !== expected)
      .map(async (service) => ((await this.#speaks(route, service)) ? service : undefined));
    const first = await Promise.any(
      tries.map(async (one) => (await one) ?? Promise.reject()),
    ).catch(ignore);
    if (!first || (await this.#speaks(route, expected))) return undefined;
    // The order of `services` decides, since a TLS server may turn plain HTTP away in HTTP.
    for (const one of tries) if (await one) return one;
    return first;
  }

  async #speaks(route: Route, service: Service): Promise<boolean> {
    const host = `${route.origin.hostname}:${portOf(route.origin)}`;
    const origin = new URL(`${service === "tls" ? "https" : "http"}://${host}`);
    const says = service === "tls" ? undefined : greeting(service, host);
    const { line, answer } = await this.#try(
      { ...route, origin, terms: {}, upgrade: undefined },
      says,
    );
    if (service !== "tls") return serviceOf(answer) === service;
    const { handshake, error } = line;
    return handshake?.peer === origin && (handshake.stage !== "hello" || isAlert(error));
  }

  /** Opens a line and, unless `says` is undefined, sends that and waits for an answer. */
  async #try(
    route: Route,
    says: string | undefined,
  ): Promise<{ line: Line; answer: string; timedOut: boolean }> {
    const line = new Line(route, NEVER_LENDS, this.tunnel);
    let answer = "";
    let timedOut = false;
    if (this.#isCancelled) return { line, answer, timedOut };
    this.#lines.add(line);
    const timer = setTimeout(() => {
      timedOut = true;
      line.close();
    }, PROBE_MS);
    const socket = await line.open().catch(ignore);
    if (socket && says !== undefined) {
      if (says) socket.write(says, "latin1");
      answer = await firstBytes(socket.resume());
    }
    clearTimeout(timer);
    this.#lines.delete(line);
    line.close();
    return { line, answer, timedOut };
  }
}
