import { type ProblemCode, SluiceError } from "../../../shared/problems";
import { errorCode } from "../system-error";
import { SERVICE_NAMES, type Service, serviceAt } from "./service";

/** A problem that every other download from the same host would meet as well. */
export class HostTrouble extends SluiceError {
  readonly host: string;

  constructor(code: ProblemCode, message: string, host: string) {
    super(code, message);
    this.host = host;
  }
}

/** A server has asked to be left alone until a certain time. */
export class HostHeld extends HostTrouble {
  readonly until: number;

  constructor(host: string, until: number) {
    const seconds = Math.max(1, Math.round((until - Date.now()) / 1000));
    super("server-busy", `${host} is busy and asked for a wait of ${seconds} s.`, host);
    this.until = until;
  }
}

/** A proxy speaks another protocol than its address says. */
export class WrongProxy extends SluiceError {}

/** Other downloads have all the connections that a server allows. */
export class HostFull extends SluiceError {
  constructor(host: string) {
    super("server-busy", `${host} turned this download away, perhaps because others are running.`);
  }
}

/** A proxy could not read the request for a tunnel, perhaps because it expected TLS. */
export class TunnelMisread extends SluiceError {}

const UNREACHABLE: Record<string, string> = {
  ECONNREFUSED: "refused the connection",
  ENETUNREACH: "cannot be reached: there is no network",
  ENETDOWN: "cannot be reached: there is no network",
  EADDRNOTAVAIL: "cannot be reached: there is no network",
  EHOSTUNREACH: "cannot be reached",
  ETIMEDOUT: "did not answer in time",
};

/** Puts a socket's error into plain words. */
export function networkError(error: unknown, host: string): SluiceError {
  if (error instanceof SluiceError) return error;
  const code = errorCode(error);
  if (code === "ENOTFOUND" || code.startsWith("EAI_")) {
    return new HostTrouble("host-not-found", `${host} was not found. Are you offline?`, host);
  }
  if (code in UNREACHABLE)
    return new HostTrouble("unreachable", `${host} ${UNREACHABLE[code]}.`, host);
  return new SluiceError("connection-lost", `The connection to ${host} was lost.`);
}

export const proxyWantsLogin = (detail = ""): SluiceError =>
  new SluiceError("proxy-refused", `The proxy wants another name or password${detail}.`);

export const wentSilent = (host: string): SluiceError =>
  new SluiceError("connection-lost", `${host} went silent.`);

const PROXY_SCHEMES: Partial<Record<Service, string>> = {
  http: "http://",
  tls: "https://",
  socks: "socks5://",
};

/** `found` is what the proxy speaks instead, where that is known. */
export function wrongKindOfProxy(proxy: URL, found: Service | undefined): SluiceError {
  const expected = serviceAt(proxy);
  const name = expected === "socks" ? "SOCKS5" : SERVICE_NAMES[expected];
  const isKnown = found !== undefined && found !== expected;
  const speaks = isKnown ? `speaks ${SERVICE_NAMES[found]}, not ${name}` : `does not speak ${name}`;
  const scheme = isKnown && PROXY_SCHEMES[found];
  const advice = scheme ? `Begin its address with ${scheme}.` : "Check its kind and its port.";
  return new WrongProxy("proxy-refused", `The proxy ${proxy.host} ${speaks}. ${advice}`);
}

export const notAProxy = ({ host }: URL): SluiceError =>
  new WrongProxy(
    "proxy-refused",
    `The proxy ${host} answers like a web server, and hangs up when it is asked for a tunnel. Check its address and its port.`,
  );

export const wantsHttps = (host: string): SluiceError =>
  new SluiceError(
    "link-refused",
    `${host} speaks HTTPS on this port, not plain HTTP. Begin the link with https://.`,
  );
