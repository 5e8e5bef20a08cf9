import type { SluiceError } from "../../../../shared/problems";
import { KiB, SECOND } from "../../../../shared/units";
import { wantsHttps } from "../../net/errors";
import type { Route } from "../../net/line";
import { Probe } from "../../net/probe";
import { wantsClientCertificate } from "../../net/tls-errors";
import { ignore } from "../../system-error";
import type { Reply } from "./reply";

const PAGE_MS = SECOND;
const ABOUT_CERTIFICATE = /No required SSL certificate was sent|The SSL certificate error/;
/** In the words of nginx, Apache and Go. */
const ABOUT_PORT =
  /plain HTTP request was sent to HTTPS|plain HTTP to an SSL-enabled|HTTP request to an HTTPS server/;

/** nginx has statuses of its own for these faults, but sends 400 unless it is told otherwise. */
export const mayBeAboutTls = ({ status }: Reply): boolean =>
  status === 400 || (status >= 495 && status <= 497);

/** Some servers put a fault of TLS into a page. The body is left as it was. */
export async function tlsRefusal(
  { status, stream }: Reply,
  route: Route,
): Promise<SluiceError | undefined> {
  const { origin, proxy, terms } = route;
  if (status === 400) await stream.ending(PAGE_MS);
  const start = await stream.peek(Math.min(stream.heldBytes, KiB)).catch(ignore);
  const page = start?.toString("latin1") ?? "";
  if (origin.protocol === "http:") {
    if (status !== 497 && !ABOUT_PORT.test(page)) return undefined;
    const ofProxy = proxy?.protocol === "http:" && (await new Probe(route, null).tlsAtProxy(proxy));
    return ofProxy || wantsHttps(origin.host);
  }
  return status === 495 || status === 496 || ABOUT_CERTIFICATE.test(page)
    ? wantsClientCertificate(origin, terms.identity !== undefined)
    : undefined;
}
