import { once } from "node:events";
import { type AddressInfo, type Socket, connect, createServer } from "node:net";

/** Passes a port's traffic on as a line with this round trip would. A connection's handshake costs one more. */
export async function startDistance(port: number, roundTripMs: number) {
  const sockets = new Set<Socket>();
  const relay = (from: Socket, to: Socket, readyAt: number): void => {
    let line = Promise.resolve();
    const later = (step: () => void): void => {
      const delayMs = Math.max(0, readyAt - performance.now()) + roundTripMs / 2;
      const due = new Promise((resolve) => setTimeout(resolve, delayMs));
      line = line.then(() => due).then(step);
    };
    sockets.add(from);
    from.on("data", (bytes) => later(() => to.write(bytes)));
    from.on("end", () => later(() => to.end()));
    from.on("error", () => later(() => to.destroy()));
    from.on("close", () => sockets.delete(from));
  };
  const options = { allowHalfOpen: true, noDelay: true };
  const server = createServer(options, (near) => {
    const far = connect({ ...options, port, host: "127.0.0.1" });
    const readyAt = performance.now() + roundTripMs;
    relay(near, far, readyAt);
    relay(far, near, readyAt);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    stop(): void {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
