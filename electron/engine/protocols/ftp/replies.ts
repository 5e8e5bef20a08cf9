import { quoted } from "../file-server/paths";
import { Refused, busy, denied, failed, notFound, wantsLogin } from "../file-server/refused";

export interface Reply {
  code: number;
  text: string;
}

/** Servers give 530 or 550 for these as well, so only their words tell. */
const CROWDED =
  /too many|max(imum|imal)?\b.*(client|user|connection|login|session)|(connection|user|login|session) limit|already (logged|connected)|try (again )?later/i;
const WANTS_TLS = /\b(ssl|tls|encryption|cleartext)\b/i;
const DENIED = /permission|denied|forbidden|not allowed/i;

export const isDone = ({ code }: Reply): boolean => code >= 200 && code < 300;

/** The server does not have the command (RFC 959, 4.2.2). */
export const isUnknown = ({ code }: Reply): boolean => [500, 502, 504].includes(code);

export const detailOf = ({ code, text }: Reply): string =>
  `(FTP ${code}${text.trim() && `: ${quoted(text)}`})`;

export const isCrowded = ({ code, text }: Reply): boolean => code >= 400 && CROWDED.test(text);

/** Why a server will not let a user in. `says` is for one that takes them for somebody else. */
export function loginRefusal(url: URL, reply: Reply, says: string): Refused {
  const detail = `(FTP ${reply.code})`;
  if (url.protocol === "ftp:" && WANTS_TLS.test(reply.text)) {
    const message = `${url.host} lets users in only over TLS ${detail}. Begin the link with ftpes://.`;
    return new Refused("gone", { code: "link-refused", message }, { detail });
  }
  // "Too many login attempts" is about the password.
  if (isCrowded(reply) && !/attempt|fail|incorrect/i.test(reply.text))
    return busy(url, detailOf(reply));
  if (reply.code >= 400 && reply.code < 500 && reply.code !== 430) return failed(url, detail);
  return wantsLogin(url, `${says} ${detail}`);
}

/** Why a server will not give a file or a folder. `exists` when it has told the size. */
export function refusalOf(url: URL, reply: Reply, exists = false): Refused {
  const { code, text } = reply;
  const detail = detailOf(reply);
  const isMissing = /no such|not found|not exist/i.test(text);
  if (!isMissing && isCrowded(reply)) return busy(url, detail);
  if (code === 530 || code === 532) return wantsLogin(url, `asks you to sign in ${detail}`);
  if (code < 500 && !(code === 450 && isMissing)) return failed(url, detail);
  const isGone = isMissing || (code === 550 && !exists && !DENIED.test(text));
  return (isGone ? notFound : denied)(url, detail);
}

/** RFC 3659, 4. */
export function sizeIn({ code, text }: Reply): number | null {
  const size = Number(/^\s*(\d+)\s*$/.exec(text)?.[1]);
  return code === 213 && Number.isSafeInteger(size) ? size : null;
}

/** A time in UTC, cut to the second (RFC 3659, 2.3). */
export function parseTime(text: string): number | null {
  const parts = /^\s*(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:\.\d+)?\s*$/.exec(text);
  const time = parts && Date.parse(`${parts.slice(1, 4).join("-")}T${parts.slice(4).join(":")}Z`);
  return time || null;
}

export const timeIn = ({ code, text }: Reply): number | null =>
  code === 213 ? parseTime(text) : null;

/** The path in the reply to PWD, where a quote is doubled (RFC 959, appendix II). */
export function folderIn({ code, text }: Reply): string | null {
  const path = code === 257 ? /"((?:[^"\n]|"")+)"/.exec(text)?.[1] : undefined;
  return path?.replaceAll('""', '"') ?? null;
}

/** The port from EPSV (RFC 2428, 3) or PASV. PASV's address is passed over: it could be anyone's. */
export function portIn({ code, text }: Reply): number | undefined {
  const [, high, low] = /(?:\d+,\s*){4}(\d+),\s*(\d+)/.exec(text) ?? [];
  const port =
    code === 229
      ? Number(/\((.)\1\1(\d+)\1\)/.exec(text)?.[2])
      : code === 227
        ? 256 * Number(high) + Number(low)
        : NaN;
  return port > 0 && port <= 65_535 ? port : undefined;
}

/** Whether the reply to REST takes this offset. A server that counts in 32 bits names another. */
export function restartsAt({ code, text }: Reply, offset: number): boolean {
  const named = text.match(/-?\d+/g);
  return code === 350 && (!named || named.includes(String(offset)));
}
