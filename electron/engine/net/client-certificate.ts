import type { KeyObject } from "node:crypto";
import { readFileSync } from "node:fs";
import type { SecureContextOptions } from "node:tls";
import { SluiceError, messageOf } from "../../../shared/problems";
import type { Site } from "../../../shared/sites";
import { unreadable } from "../system-error";
import { certificatesIn } from "./chain";
import { orElse } from "./trust";

/** Where a client certificate and its key are kept. */
export type Identity = Pick<Site, "certFile" | "keyFile" | "keyPassword">;

const unusable = (message: string): SluiceError => new SluiceError("client-certificate", message);

function read(path: string, what: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw unusable(`The ${what} ${path} could not be read: ${unreadable(error)}.`);
  }
}

const locked = (path: string, password: string): SluiceError =>
  unusable(password ? `The password for ${path} is wrong.` : `${path} needs a password.`);

/** A sequence that opens with version 3 (RFC 7292, 4), whichever way its length is written. */
const isPkcs12 = (bytes: Buffer): boolean =>
  /^30(80|81..|82.{4}|83.{6})020103/.test(bytes.toString("hex", 0, 8));

function readKey(path: string, passphrase: string): KeyObject {
  const { createPrivateKey } = process.getBuiltinModule("node:crypto");
  const key = read(path, "key file");
  for (const type of [undefined, "pkcs8", "pkcs1", "sec1"] as const) {
    const format = type ? "der" : "pem";
    const found = orElse(() => createPrivateKey({ key, format, type, passphrase }), undefined);
    if (found) return found;
  }
  // PEM says so in words; DER names a scheme of PKCS #5 (RFC 8018, A.4).
  if (key.includes("ENCRYPTED") || key.includes("2a864886f70d0105", 0, "hex"))
    throw locked(path, passphrase);
  throw unusable(`${path} holds no private key. Name the client certificate's key file too.`);
}

function optionsFor({ certFile, keyFile, keyPassword }: Identity): SecureContextOptions {
  const bytes = read(certFile, "client certificate");
  if (isPkcs12(bytes)) return { pfx: bytes, passphrase: keyPassword };
  const certificates = certificatesIn(bytes);
  if (certificates.length === 0) throw unusable(`${certFile} holds no client certificate.`);
  const key = readKey(keyFile || certFile, keyPassword);
  const own = certificates.find((certificate) => certificate.checkPrivateKey(key));
  if (!own)
    throw unusable(
      `The key in ${keyFile || certFile} does not match the client certificate in ${certFile}.`,
    );
  return {
    cert: [...new Set([own, ...certificates])].join(""),
    key: key.export({ format: "pem", type: "pkcs8" }),
  };
}

/** What a secure context needs to show a client certificate. Throws, in plain words, if it cannot. */
export function readClientCertificate(identity: Identity): SecureContextOptions {
  const options = optionsFor(identity);
  try {
    process.getBuiltinModule("node:tls").createSecureContext({ ...options, ca: [] });
    return options;
  } catch (error) {
    const { certFile, keyPassword } = identity;
    const reason = messageOf(error);
    if (/mac.verify|incorrect.password/i.test(reason)) throw locked(certFile, keyPassword);
    throw unusable(
      options.pfx && /unsupported/i.test(reason)
        ? `${certFile} is encrypted in an old way that cannot be read. Export it again with AES, or as PEM.`
        : `The client certificate ${certFile} cannot be used: ${reason}.`,
    );
  }
}
