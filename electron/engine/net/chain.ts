import type { X509Certificate } from "node:crypto";
import type { DetailedPeerCertificate, TLSSocket } from "node:tls";
import { orElse } from "./trust";

const MAX_CERTIFICATES = 32;
const PEM_BODY = /-----BEGIN (?:CERTIFICATE|PKCS7|CMS)-----([^-]+)-----END/g;
/** A certificate is a sequence that opens with another (RFC 5280, 4.1), of 256 bytes or more in all. */
const LONG_SEQUENCE = Buffer.from([0x30, 0x82]);

function parse(der: Buffer): X509Certificate | undefined {
  const { X509Certificate } = process.getBuiltinModule("node:crypto");
  return orElse(() => new X509Certificate(der), undefined);
}

/** PKCS #7 holds its certificates whole (RFC 5652, 5.1), so they can be picked out by their shape. */
function certificatesInDer(der: Buffer): X509Certificate[] {
  const only = parse(der);
  if (only) return [only];
  const found: X509Certificate[] = [];
  let at = der.indexOf(LONG_SEQUENCE);
  for (let tries = 0; at >= 0 && at + 4 < der.length && tries < MAX_CERTIFICATES; tries++) {
    const end = at + 4 + der.readUInt16BE(at + 2);
    const certificate = parse(der.subarray(at, end));
    if (certificate) found.push(certificate);
    at = der.indexOf(LONG_SEQUENCE, certificate ? end : at + 1);
  }
  return found;
}

/** The certificates in PEM, DER or PKCS #7. */
export function certificatesIn(bytes: Buffer): X509Certificate[] {
  const blocks = [...bytes.toString("latin1").matchAll(PEM_BODY)]
    .slice(0, MAX_CERTIFICATES)
    .map(([, body = ""]) => Buffer.from(body, "base64"));
  return (blocks.length > 0 ? blocks : [bytes]).flatMap(certificatesInDer);
}

/** The peer's certificate, and then those that claim to have issued it. Nothing here is verified. */
export function chainOf(socket: TLSSocket): X509Certificate[] {
  const links = new Set<Partial<DetailedPeerCertificate>>();
  let link: Partial<DetailedPeerCertificate> | undefined = socket.getPeerCertificate(true);
  for (; link && !links.has(link); link = link.issuerCertificate) links.add(link);
  return [...links].flatMap(({ raw }) => (raw && parse(raw)) ?? []);
}

export const fingerprintOf = (certificate: X509Certificate): string =>
  certificate.fingerprint256.replaceAll(":", "").toLowerCase();

export const hasSigned = (issuer: X509Certificate, subject: X509Certificate): boolean =>
  orElse(() => subject.checkIssued(issuer) && subject.verify(issuer.publicKey), false);

/** Whether signatures lead up a chain to one of the authorities. Names and dates are left to TLS. */
export function leadsTo(
  authorities: readonly X509Certificate[],
  [subject, ...above]: readonly X509Certificate[],
): boolean {
  if (!subject) return false;
  if (authorities.some((own) => own.raw.equals(subject.raw) || hasSigned(own, subject)))
    return true;
  const [issuer] = above;
  return !!issuer?.ca && hasSigned(issuer, subject) && leadsTo(authorities, above);
}
