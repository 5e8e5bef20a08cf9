import { LastingError, SluiceError, messageOf } from "../../../shared/problems";
import { isWeb, originOf } from "../../../shared/schemes";
import { errorCode } from "../system-error";

export const UNKNOWN_AUTHORITY = "comes from an authority that is not trusted";
const NO_ISSUER = `${UNKNOWN_AUTHORITY}, or the server leaves an intermediate out of its chain`;

const CERTIFICATE_FAULTS: Record<string, string> = {
  CERT_HAS_EXPIRED: "has expired",
  CERT_NOT_YET_VALID: "is not valid yet; check this computer's clock",
  CERT_REVOKED: "has been revoked",
  ERR_TLS_CERT_ALTNAME_INVALID: "was issued for another host name",
  DEPTH_ZERO_SELF_SIGNED_CERT: "is self-signed",
  SELF_SIGNED_CERT_IN_CHAIN: UNKNOWN_AUTHORITY,
  UNABLE_TO_GET_ISSUER_CERT: NO_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: NO_ISSUER,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: NO_ISSUER,
};

/** Puts the verifier's code into words that follow "The certificate of a host". */
export const certificateFault = (code: string): string =>
  CERTIFICATE_FAULTS[code] ?? `is not valid (${code})`;

export const lacksIssuer = (fault: string): boolean => fault === NO_ISSUER;

export const untrusted = (origin: URL, fault: string, fingerprint: string): SluiceError =>
  new SluiceError("certificate", `The certificate of ${origin.host} ${fault}.`, {
    origin: originOf(origin),
    fingerprint,
  });

export const wantsClientCertificate = (origin: URL, wasGiven: boolean): SluiceError =>
  new SluiceError(
    "client-certificate",
    wasGiven
      ? `${origin.host} refused the client certificate that was given.`
      : `${origin.host} asks for a client certificate, and none was given.`,
    { origin: originOf(origin) },
  );

/** How far a handshake got: `agreed` is when a version and a cipher have been settled. */
export type Stage = "hello" | "agreed" | "done";

/** OpenSSL's and BoringSSL's reason, which a failed write has only in its message. */
function reasonOf(error: unknown): string | undefined {
  const code = errorCode(error);
  if (!/^(ERR_(SSL|TLS|OSSL)_|EPROTO$)/.test(code)) return undefined;
  return `${code} ${messageOf(error).replaceAll(" ", "_").toUpperCase()}`;
}

/** Alerts about the client's certificate (RFC 8446, 6.2). Before TLS 1.3, a missing one is a bare failure. */
const CLIENT_REFUSED =
  /CERTIFICATE_REQUIRED|ALERT_(\w*CERTIFICATE|UNKNOWN_CA|ACCESS_DENIED|HANDSHAKE_FAILURE)/;

const NOT_TLS = /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG|RECORD_LAYER_FAILURE/;

const MISMATCHES: [reason: RegExp, says: string][] = [
  [NOT_TLS, "offers no usable HTTPS on this port: it answers in plain text. Try http://"],
  [
    /UNSUPPORTED_PROTOCOL|ALERT_PROTOCOL_VERSION|VERSION_TOO_LOW/,
    "speaks only an old version of TLS, 1.1 or earlier, which is no longer safe",
  ],
  [
    /DH_KEY_TOO_SMALL|DH_PARAM_SIZE|BAD_DH|UNKNOWN_SECURITY_BITS/,
    "uses a weak Diffie-Hellman key for TLS",
  ],
  [/LEGACY_RENEGOTIATION/, "has an old TLS that allows unsafe legacy renegotiation"],
  [/WRONG_SIGNATURE_TYPE|LEGACY_SIGALG/, "signs its TLS handshake in an old, weak way"],
  [/UNRECOGNIZED_NAME/, "has no HTTPS site of that name"],
  [/NO_APPLICATION_PROTOCOL/, "does not offer HTTP/1.1 over TLS"],
  [
    /HANDSHAKE_FAILURE|INSUFFICIENT_SECURITY|(WRONG|UNKNOWN)_CIPHER_RETURNED/,
    "refused the TLS handshake: it shares no cipher with Sluice, or has no site of that name",
  ],
];

/** A line that was cut or garbled. */
const DAMAGE = /UNEXPECTED_EOF|BAD_RECORD_MAC|DECRYPTION_FAILED/;

export const isPlainAnswer = (error: unknown): boolean => NOT_TLS.test(reasonOf(error) ?? "");

export const isAlert = (error: unknown): boolean => /ALERT|_TLSV1/.test(reasonOf(error) ?? "");

/** Puts an error of TLS itself into plain words. Undefined for any other. */
export function tlsError(
  error: unknown,
  peer: URL,
  stage: Stage,
  hasIdentity: boolean,
): SluiceError | undefined {
  const reason = reasonOf(error);
  if (!reason || DAMAGE.test(reason)) return undefined;
  const isRefused = CLIENT_REFUSED.test(reason) || (hasIdentity && /DECRYPT_ERROR/.test(reason));
  if (stage !== "hello" && isRefused) return wantsClientCertificate(peer, hasIdentity);
  if (stage === "done") return undefined;
  if (!isWeb(peer) && NOT_TLS.test(reason))
    return new SluiceError(
      "link-refused",
      `${peer.host} answers in plain text on this port. Try ftpes://, which asks for TLS.`,
    );
  const says = MISMATCHES.find(([pattern]) => pattern.test(reason))?.[1];
  if (says) return new SluiceError("link-refused", `${peer.host} ${says}.`);
  const failed = `The TLS handshake with ${peer.host} failed`;
  return /ALERT_INTERNAL_ERROR/.test(reason)
    ? new SluiceError("connection-lost", `${failed}: the server reported an error of its own.`)
    : new LastingError("bad-reply", `${failed} (${errorCode(error)}).`);
}
