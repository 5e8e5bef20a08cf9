import { createHmac, hash, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { DownloadId } from "../../shared/model";

const LOOPBACK_HOST = /^(?:localhost|127(?:\.\d{1,3}){3}|\[::1\])(?::\d+)?$/i;

/** Hex, so that it survives being put into an address or a command line. */
export const newSecret = (): string => randomBytes(16).toString("hex");

const digest = (text: string): Buffer => hash("sha256", text, "buffer");

/** Compares digests, so that the time taken tells neither the content nor the length. */
export const isSameSecret = (shown: string, secret: string): boolean =>
  timingSafeEqual(digest(shown), digest(secret));

/** A web page that has pointed its own name at 127.0.0.1 still sends that name. */
export const hasLoopbackHost = ({ headers }: IncomingMessage): boolean =>
  LOOPBACK_HOST.test(headers.host ?? "");

export function hasBearer({ headers }: IncomingMessage, secret: string): boolean {
  const shown = /^bearer +(.+)$/i.exec(headers.authorization ?? "")?.[1];
  return shown !== undefined && isSameSecret(Buffer.from(shown, "latin1").toString(), secret);
}

/** Lets its holder read one download, for as long as the secret stays the same. */
export const streamToken = (id: DownloadId, secret: string): string =>
  createHmac("sha256", secret).update(`content ${id}`).digest("base64url");
