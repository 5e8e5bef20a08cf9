import { readFileSync } from "node:fs";
import type { SecureContext } from "node:tls";
import { SluiceError } from "../../../shared/problems";
import { unreadable } from "../system-error";

const PEM_BLOCK = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

export function orElse<Value>(work: () => Value, otherwise: Value): Value {
  try {
    return work();
  } catch {
    return otherwise;
  }
}

/** The certificates of a PEM or DER file, as PEM. */
export function readAuthorities(path: string): string[] {
  const { X509Certificate } = process.getBuiltinModule("node:crypto");
  try {
    const bytes = readFileSync(path);
    // Dropping NULs reads ASCII that was saved as UTF-16.
    const blocks = bytes.toString("latin1").replaceAll("\0", "").match(PEM_BLOCK);
    const certificates = blocks?.map((block) => block.replaceAll(/\s*[\r\n]\s*/g, "\n")) ?? [bytes];
    return certificates.map((certificate) => new X509Certificate(certificate).toString());
  } catch (error) {
    const cause =
      error instanceof Error && "syscall" in error ? unreadable(error) : "it holds none";
    throw new SluiceError("certificate", `No certificate could be read from ${path}: ${cause}.`);
  }
}

/**
 * Windows keeps expired authorities in its store, and one that has a valid twin can be picked in its
 * place. Listing them throws there when one cannot be converted (Node issue 61636).
 */
function systemAuthorities(list: () => readonly string[]): string[] {
  const listed = orElse(list, []);
  if (listed.length === 0) return [];
  const { X509Certificate } = process.getBuiltinModule("node:crypto");
  const builtIn = new Set(builtInAuthorities());
  const isValid = (pem: string): boolean =>
    Date.parse(new X509Certificate(pem).validTo) > Date.now();
  return listed.filter((pem) => !builtIn.has(pem) && orElse(() => isValid(pem), false));
}

/** Node 20 trusts `NODE_EXTRA_CA_CERTS` too, but does not list them. */
function builtInAuthorities(): readonly string[] {
  const tls = process.getBuiltinModule("node:tls");
  if (typeof tls.getCACertificates === "function") return tls.getCACertificates("default");
  const extraFile = process.env.NODE_EXTRA_CA_CERTS;
  if (!extraFile) return tls.rootCertificates;
  const extra = orElse(() => readFileSync(extraFile, "latin1").match(PEM_BLOCK), null) ?? [];
  // That is often the system's whole bundle, and parsing each authority twice is slow.
  const all = [...extra, ...tls.rootCertificates];
  return [...new Map(all.map((pem) => [pem.replaceAll(/\s/g, ""), pem])).values()];
}

function systemStore(): readonly string[] {
  const tls = process.getBuiltinModule("node:tls");
  return typeof tls.getCACertificates === "function" ? tls.getCACertificates("system") : [];
}

const furtherAuthorities = (caFile: string, listSystem: () => readonly string[]): string[] => [
  ...systemAuthorities(listSystem),
  ...(caFile ? readAuthorities(caFile) : []),
];

/** The runtime's authorities, the system's where the runtime can list them, and `caFile`, as PEM. */
export const listAuthorities = (caFile: string): string[] => [
  ...new Set([...builtInAuthorities(), ...furtherAuthorities(caFile, systemStore)]),
];

/** Trusts what `listAuthorities` lists. The runtime's own store is far quicker, where it will do. */
export function createTrust(caFile: string, listSystem = systemStore): SecureContext {
  const further = furtherAuthorities(caFile, listSystem);
  return process
    .getBuiltinModule("node:tls")
    .createSecureContext(
      further.length > 0 ? { ca: [...new Set([...builtInAuthorities(), ...further])] } : {},
    );
}
