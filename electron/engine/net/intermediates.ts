import type { X509Certificate } from "node:crypto";
import { SECOND } from "../../../shared/units";
import { ignore } from "../system-error";
import { certificatesIn, hasSigned, leadsTo } from "./chain";
import { UNKNOWN_AUTHORITY } from "./tls-errors";

/** Gets a small document over plain HTTP. */
export type Fetch = (url: URL, signal: AbortSignal) => Promise<Buffer>;

/** The intermediates that a chain lacked, as PEM, or what is wrong with it. */
export type Completion = { intermediates: string[] } | { fault: string } | undefined;

const MAX_INTERMEDIATES = 3;
const MAX_LINKS = 3;
const ALL_FETCHES_MS = 8 * SECOND;

const INCOMPLETE =
  "has an incomplete chain: the server leaves out an intermediate certificate, which could not be fetched";

/** Where a certificate says that its issuer's is kept (RFC 5280, 4.2.2.1). */
const issuerLinks = ({ infoAccess }: X509Certificate): URL[] =>
  [...(infoAccess ?? "").matchAll(/^CA Issuers - URI:(http:\/\/\S+)$/gim)]
    .flatMap(([, link = ""]) => URL.parse(link) ?? [])
    .slice(0, MAX_LINKS);

/**
 * Fetches what a server left out of its chain. Whatever comes is hearsay: it is returned only if
 * its signatures lead to one of `authorities`, and never if it is a root. Undefined when the chain
 * does not say where to look.
 */
export async function completeChain(
  shown: readonly X509Certificate[],
  authorities: readonly X509Certificate[],
  fetch: Fetch,
): Promise<Completion> {
  const signal = AbortSignal.timeout(ALL_FETCHES_MS);
  const offered: X509Certificate[] = [];
  async function issuerOf(subject: X509Certificate): Promise<X509Certificate | undefined> {
    const pick = (): X509Certificate | undefined => {
      const issuers = offered.filter((issuer) => issuer.ca && hasSigned(issuer, subject));
      // An issuer may come in several versions, each signed by another authority.
      return issuers.find((issuer) => leadsTo(authorities, [issuer])) ?? issuers[0];
    };
    for (const link of issuerLinks(subject)) {
      if (pick() || signal.aborted) break;
      const bytes = await fetch(link, signal)
        .catch(() => fetch(link, signal))
        .catch(ignore);
      if (bytes) offered.push(...certificatesIn(bytes));
    }
    return pick();
  }

  const fetched: X509Certificate[] = [];
  for (let top = shown.at(-1); top && fetched.length < MAX_INTERMEDIATES; top = fetched.at(-1)) {
    const issuer = await issuerOf(top);
    if (!issuer && issuerLinks(top).length > 0) break;
    if (!issuer && fetched.length === 0) return undefined;
    if (!issuer || issuer.subject === issuer.issuer) return { fault: UNKNOWN_AUTHORITY };
    fetched.push(issuer);
    if (leadsTo(authorities, [...shown, ...fetched])) return { intermediates: fetched.map(String) };
  }
  return { fault: INCOMPLETE };
}
