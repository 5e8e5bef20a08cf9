import { resolve } from "node:path";
import { partLeftNotice } from "../../shared/model";
import { messageOf } from "../../shared/problems";
import { openEngine } from "../engine";
import type { Engine } from "../engine/api";
import { dataDir, defaultDownloadDir, queueFile } from "../engine/paths";
import { newSecret, startServer } from "../server";
import type { SiteFlags } from "./flags";
import { siteSettings } from "./sites";
import { EXIT, print, warn } from "./terminal";

export interface ServeOptions extends SiteFlags {
  port?: number;
  secret?: string;
  dir?: string;
  dataDir?: string;
}

/** The same secret from run to run, and the same as in the app, so that clients stay paired. */
async function storedSecret(engine: Engine): Promise<string> {
  const { remoteSecret } = engine.settings();
  return remoteSecret || (await engine.updateSettings({ remoteSecret: newSecret() })).remoteSecret;
}

const interrupted = (): Promise<unknown> =>
  new Promise((stop) => process.once("SIGINT", stop).once("SIGTERM", stop));

async function serveUntilStopped(engine: Engine, options: ServeOptions): Promise<void> {
  const stopped = interrupted();
  const secret = options.secret ?? (await storedSecret(engine));
  const port = options.port ?? engine.settings().remotePort;
  const server = await startServer({ engine, port, secret, remote: true });

  const address = `http://127.0.0.1:${server.port}`;
  const lines = [
    `Sluice is listening on ${address}`,
    `  aria2 JSON-RPC  ${address}/jsonrpc`,
    `  Download folder ${engine.settings().downloadDir}`,
    ...(options.secret === undefined ? [`  Secret          ${secret}`] : []),
  ];
  print(lines.join("\n"));
  await stopped;
  await server.close();
}

/** Runs the persistent queue and the local server with no window. Resolves to the exit code. */
export async function serve(options: ServeOptions): Promise<number> {
  try {
    const engine = await openEngine({
      storeFile: queueFile(dataDir(options.dataDir)),
      defaultDownloadDir: defaultDownloadDir(),
      overrides: { ...siteSettings(options, []), downloadDir: options.dir && resolve(options.dir) },
    });
    for (const notice of engine.notices) warn(notice);
    engine.onPartLeft((path) => warn(partLeftNotice(path)));
    await serveUntilStopped(engine, options).finally(() => engine.close());
    return EXIT.ok;
  } catch (error) {
    warn(messageOf(error));
    return EXIT.failed;
  }
}
