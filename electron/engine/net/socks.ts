import type { Socket } from "node:net";
import { SluiceError, messageOf } from "../../../shared/problems";
import { isWeb } from "../../../shared/schemes";
import { bareHost, loginOf, portOf } from "./address";
import { proxyWantsLogin, wrongKindOfProxy } from "./errors";
import { serviceOf } from "./service";

/** Asks a SOCKS5 proxy to pass a socket on to the origin (RFC 1928). */
export async function socksTunnel(socket: Socket, proxy: URL, origin: URL): Promise<void> {
  const { SocksClient } = await import("socks");
  if (socket.destroyed) throw new Error("closed");
  const { username: userId, password } = loginOf(proxy) ?? {};
  let opening = "";
  socket.once("data", (bytes: Buffer) => (opening = bytes.toString("latin1", 0, 8)));
  await SocksClient.createConnection({
    command: "connect",
    existing_socket: socket,
    proxy: { host: bareHost(proxy), port: portOf(proxy), type: 5, userId, password },
    destination: { host: bareHost(origin), port: portOf(origin) },
  }).catch((error: unknown) => {
    if (!opening) throw error;
    if (!opening.startsWith("\x05")) throw wrongKindOfProxy(proxy, serviceOf(opening));
    const reason = messageOf(error);
    if (/authentication/i.test(reason)) throw proxyWantsLogin();
    throw reason.endsWith("NotAllowed")
      ? new SluiceError("proxy-refused", `The proxy's rules do not allow ${origin.host}.`)
      : new SluiceError("unreachable", `The proxy could not reach ${origin.host}.`);
  });
  // The library resumes the socket a moment later; undici must not have taken it over by then.
  const early: Buffer[] = [];
  const keep = (bytes: Buffer): number => early.push(bytes);
  socket.on("data", keep);
  await new Promise(setImmediate);
  socket.off("data", keep);
  // FTP and SSH servers speak first, so what they send must be kept until it is read.
  if (!isWeb(origin)) socket.pause().unshift(Buffer.concat(early));
}
