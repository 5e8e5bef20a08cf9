import { execFile, execFileSync } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { needs, skipUnless } from "./needs";

export interface Certificates {
  caFile: string;
  certFile: string;
  keyFile: string;
}

/** Writes a new authority into `dir`, and a certificate from it for `names`. */
export async function makeCertificates(
  dir: string,
  names = "IP:127.0.0.1,DNS:127.0.0.1,DNS:localhost",
): Promise<Certificates> {
  needs("openssl");
  const { stdout: version } = await promisify(execFile)("openssl", ["version"]);
  skipUnless(!/^(?:LibreSSL|OpenSSL 1\.)/.test(version), "openssl is not OpenSSL 3 or later.");
  const request = "req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1";
  const openssl = (args: string) =>
    promisify(execFile)("openssl", `${request} ${args}`.split(" "), { cwd: dir });
  await openssl("-subj /CN=sluice-test-ca -keyout ca.key -out ca.pem");
  await openssl(
    "-subj /CN=sluice-test -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key " +
      `-addext basicConstraints=CA:FALSE -addext subjectAltName=${names}`,
  );
  return {
    caFile: join(dir, "ca.pem"),
    certFile: join(dir, "server.pem"),
    keyFile: join(dir, "server.key"),
  };
}

export interface Issued {
  certFile: string;
  keyFile: string;
  cert: Buffer;
  key: Buffer;
  der: Buffer;
  fingerprint: string;
}

export interface IssueOptions {
  /** Without it, the certificate signs itself. */
  by?: Issued;
  isAuthority?: boolean;
  names?: string;
  /** Where the certificate says that its issuer's can be fetched. */
  issuerAt?: string;
  rsa?: boolean;
}

export function openssl(dir: string, ...args: string[]): Buffer {
  needs("openssl");
  return execFileSync("openssl", args, { cwd: dir, stdio: "pipe" });
}

/** Writes `NAME.pem` and `NAME.key` into `dir`. */
export function issue(dir: string, name: string, options: IssueOptions = {}): Issued {
  const { by, isAuthority, names = "IP:127.0.0.1,DNS:localhost", issuerAt, rsa } = options;
  const [certFile, keyFile] = [join(dir, `${name}.pem`), join(dir, `${name}.key`)];
  const extensions = [
    `basicConstraints=critical,CA:${isAuthority ? "TRUE" : "FALSE"}`,
    ...(isAuthority ? [] : [`subjectAltName=${names}`]),
    ...(issuerAt ? [`authorityInfoAccess=caIssuers;URI:${issuerAt}`] : []),
  ];
  const keyType = rsa ? "rsa:2048" : "ec -pkeyopt ec_paramgen_curve:prime256v1";
  openssl(
    dir,
    ...`req -x509 -days 2 -nodes -newkey ${keyType} -subj /CN=${name}`.split(" "),
    "-out",
    certFile,
    "-keyout",
    keyFile,
    ...(by ? ["-CA", by.certFile, "-CAkey", by.keyFile] : []),
    ...extensions.flatMap((extension) => ["-addext", extension]),
  );
  const cert = readFileSync(certFile);
  const { raw: der, fingerprint256 } = new X509Certificate(cert);
  const fingerprint = fingerprint256.replaceAll(":", "").toLowerCase();
  return { certFile, keyFile, cert, key: readFileSync(keyFile), der, fingerprint };
}
