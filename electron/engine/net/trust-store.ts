import type { X509Certificate } from "node:crypto";
import { statSync } from "node:fs";
import type { SecureContext, TLSSocket } from "node:tls";
import { SluiceError, messageOf } from "../../../shared/problems";
import { originOf } from "../../../shared/schemes";
import { certificatesIn, chainOf, fingerprintOf, leadsTo } from "./chain";
import { type Identity, readClientCertificate } from "./client-certificate";
import type { Completion, Fetch } from "./intermediates";
import { Recent } from "./recent";
import { UNKNOWN_AUTHORITY, certificateFault } from "./tls-errors";
import { createTrust, listAuthorities, orElse } from "./trust";

/** What is shown to one TLS server, and what is asked of it. */
export interface Terms {
  identity?: Identity;
  pins?: readonly string[];
}

/** Makes one handshake, and judges it. */
export interface Verifier {
  context: SecureContext;
  /** What is wrong with the server's certificate, if anything. */
  faultOf(socket: TLSSocket): string | undefined;
}

interface Context {
  context: SecureContext;
  /** Node trusts the authorities inside a PKCS #12 file, which were meant to vouch only for us. */
  trustsTooMuch: boolean;
}

const changedAt = (path: string): number => orElse(() => statSync(path).mtimeMs, 0);

/** Tells identities apart, and a renewed certificate from the one that it replaced. */
export const identityKey = (identity: Identity | undefined): string =>
  identity
    ? JSON.stringify([identity.certFile, identity.keyFile].map((file) => [file, changedAt(file)]))
    : "";

/** The trusted authorities, and what has been built on them. Each part is made when first needed. */
export class TrustStore {
  readonly #contexts = new Recent<Context>(32);
  /** By the fingerprint of the server's certificate. */
  readonly #completions = new Recent<Promise<Completion>>(256);
  /** By origin, so that only its first handshake is made twice. */
  readonly #intermediates = new Recent<string[]>(256);
  #pems: string[] | undefined;
  #parsed: X509Certificate[] | undefined;

  constructor(readonly caFile: string) {}

  verifierFor(peer: URL, { identity, pins }: Terms): Verifier {
    const intermediates = this.#intermediates.get(originOf(peer)) ?? [];
    const { context, trustsTooMuch } = this.#contexts.ensure(
      identityKey(identity) + intermediates.join(""),
      () => this.#createContext(peer, identity, intermediates),
    );
    const faultOf = (socket: TLSSocket): string | undefined => {
      if (pins?.length) {
        const [leaf] = chainOf(socket);
        const isPinned = leaf !== undefined && pins.includes(fingerprintOf(leaf));
        return isPinned ? undefined : "is not the one that was pinned for it";
      }
      if (!socket.authorized) return certificateFault(String(socket.authorizationError));
      return trustsTooMuch && !leadsTo(this.#authorities, chainOf(socket))
        ? UNKNOWN_AUTHORITY
        : undefined;
    };
    return { context, faultOf };
  }

  /** Looks for the intermediates that an origin left out. Its next handshake has those found. */
  async complete(origin: URL, shown: X509Certificate[], fetch: Fetch): Promise<Completion> {
    const key = shown.map(fingerprintOf).join();
    const completion = await this.#completions.ensure(key, async () =>
      (await import("./intermediates")).completeChain(shown, this.#authorities, fetch),
    );
    if (completion && "intermediates" in completion)
      this.#intermediates.set(originOf(origin), completion.intermediates);
    else this.#completions.delete(key);
    return completion;
  }

  get #authorityPems(): string[] {
    return (this.#pems ??= listAuthorities(this.caFile));
  }

  get #authorities(): X509Certificate[] {
    return (this.#parsed ??= this.#authorityPems.flatMap((pem) =>
      certificatesIn(Buffer.from(pem)),
    ));
  }

  #createContext(peer: URL, identity: Identity | undefined, intermediates: string[]): Context {
    if (!identity && intermediates.length === 0)
      return { context: createTrust(this.caFile), trustsTooMuch: false };
    // Of the certificates in `ca`, only those that sign themselves are anchors; the rest are links.
    const ca = [...this.#authorityPems, ...intermediates];
    try {
      const own = identity && readClientCertificate(identity);
      const context = process.getBuiltinModule("node:tls").createSecureContext({ ...own, ca });
      return { context, trustsTooMuch: own?.pfx !== undefined };
    } catch (error) {
      if (!identity) throw error;
      throw new SluiceError("client-certificate", messageOf(error), { origin: originOf(peer) });
    }
  }
}
