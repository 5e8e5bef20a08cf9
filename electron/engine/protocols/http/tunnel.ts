import type { Socket } from "node:net";
import { SluiceError } from "../../../../shared/problems";
import { isWeb } from "../../../../shared/schemes";
import { loginOf, portOf } from "../../net/address";
import { TunnelMisread, proxyWantsLogin, wrongKindOfProxy } from "../../net/errors";
import { serviceOf } from "../../net/service";
import { NotHttp } from "./client-errors";
import { statusOf } from "./head-repair";
import { MAX_HEAD_BYTES, endOfHead } from "./reply-repair";
import { basicAuth } from "./request-headers";

export function proxyHeaders(proxy: URL): Record<string, string> {
  const login = loginOf(proxy);
  return login ? { "Proxy-Authorization": basicAuth(login) } : {};
}

/** Why a proxy answered 407, going by its `Proxy-Authenticate` fields (RFC 9110, 11.7.1). */
export function proxySignInError(proxy: URL, challenges: string[]): SluiceError {
  const schemes = challenges
    .flatMap((challenge) => challenge.replaceAll(/"(?:[^"\\]|\\.)*"/g, "").split(","))
    .flatMap((member) => /^\s*([\w-]{1,20})(?:\s+[^\s=]|\s*$)/.exec(member)?.[1] ?? []);
  if (schemes.length > 0 && !schemes.some((scheme) => /^basic$/i.test(scheme))) {
    const wanted = [...new Set(schemes)].slice(0, 3).join(" or ");
    return new SluiceError(
      "proxy-refused",
      `The proxy wants ${wanted} authentication, and Sluice has only Basic for proxies (HTTP 407).`,
    );
  }
  return loginOf(proxy)
    ? proxyWantsLogin(" (HTTP 407)")
    : new SluiceError("proxy-refused", "The proxy asks for a name and password (HTTP 407).");
}

/** `CONNECT`, by which any protocol gets through an HTTP proxy (RFC 9110, 9.3.6). */
export async function tunnel(socket: Socket, proxy: URL, origin: URL): Promise<void> {
  const target = `${origin.hostname}:${portOf(origin)}`;
  const fields = Object.entries({ Host: target, ...proxyHeaders(proxy) }).map(
    (field) => `${field.join(": ")}\r\n`,
  );
  socket.write(`CONNECT ${target} HTTP/1.1\r\n${fields.join("")}\r\n`);
  const head = await readHead(socket, !isWeb(origin)).catch((error: unknown) => {
    throw error instanceof NotHttp ? wrongKindOfProxy(proxy, serviceOf(error.opening)) : error;
  });
  const status = statusOf(head);
  if (!status) throw wrongKindOfProxy(proxy, undefined);
  if (status < 300) return;
  if (status === 401 || status === 407)
    throw proxySignInError(proxy, head.match(/(?<=^proxy-authenticate:).*/gim) ?? []);
  // These are what a web server says to a method that it does not have.
  const doubt = [400, 404, 405, 501].includes(status) ? ` Is ${proxy.host} a proxy at all?` : "";
  const refused = `The proxy refused a tunnel to ${target} (HTTP ${status}).${doubt}`;
  if (status === 400) throw new TunnelMisread("proxy-refused", refused);
  const mayPass = (status >= 500 && status !== 501) || status === 408 || status === 429;
  throw mayPass
    ? new SluiceError("unreachable", `The proxy could not reach ${origin.host} (HTTP ${status}).`)
    : new SluiceError("proxy-refused", refused);
}

/** The first head that is not an interim one. */
function readHead(socket: Socket, keepsRest: boolean): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = "";
    const onData = (chunk: Buffer): void => {
      text += chunk.toString("latin1");
      try {
        if (text.length > MAX_HEAD_BYTES) throw new NotHttp("");
        for (let end; (end = endOfHead((text = text.trimStart()))) > 0; text = text.slice(end)) {
          if ((statusOf(text) ?? 200) < 200) continue;
          socket.off("data", onData).pause();
          // FTP and SSH servers speak first, and their greeting may have come with the head.
          if (keepsRest && end < text.length)
            socket.unshift(Buffer.from(text.slice(end), "latin1"));
          return resolve(text.slice(0, end));
        }
      } catch (error) {
        reject(error);
      }
    };
    socket.on("data", onData).once("close", () => reject(new Error("closed")));
  });
}
