import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { scratch, until } from "./engine";
import { needs } from "./needs";
import { startOrigin } from "./origin";

export async function unusedPort() {
  const origin = await startOrigin(() => {});
  await origin.close();
  return origin.port;
}

async function listening(command: string, argsFor: (port: number) => string[]) {
  needs(command);
  const port = await unusedPort();
  const child = spawn(command, argsFor(port), { stdio: "ignore" });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child, "spawn");
  await until(() => {
    const socket = connect(port, "127.0.0.1");
    return once(socket, "connect").then(
      () => socket.destroy(),
      () => false,
    );
  });
  return port;
}

/** Each starts a real proxy for ann, with the password "secret", and gives its port. */
export const PROXIES = {
  http: () =>
    listening("tinyproxy", (port) => {
      const config = join(scratch(), "tinyproxy.conf");
      writeFileSync(config, `Port ${port}\nListen 127.0.0.1\nTimeout 60\nBasicAuth ann secret\n`);
      return ["-d", "-c", config];
    }),
  socks5: () =>
    listening("microsocks", (port) => `-i 127.0.0.1 -p ${port} -u ann -P secret`.split(" ")),
};
