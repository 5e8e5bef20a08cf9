import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { startNginx } from "../../support/nginx";
import { type BenchFile, nameOf, writePayload } from "../payload";
import type { Shape } from "./process";

export type { Shape };

export interface Origin {
  /** The address of each mirror, with no slash at the end. */
  urls: string[];
  caFile?: string;
  /** Bytes of bodies handed to sockets, those that a client hung up on included. */
  bytesSent(): Promise<number>;
  stop(): Promise<void>;
}

export async function startShaped(shapes: readonly Shape[]): Promise<Origin> {
  const child = fork(new URL("process.ts", import.meta.url), [JSON.stringify(shapes)], {
    execArgv: ["--import", "tsx"],
  });
  const exited = once(child, "exit");
  const reply = async () => {
    const gone = exited.then(() => Promise.reject(new Error("The shaped origin has stopped.")));
    const [message] = await Promise.race([once(child, "message"), gone]);
    return message;
  };
  return {
    urls: await reply(),
    bytesSent() {
      child.send("count");
      return reply();
    },
    async stop() {
      child.kill();
      await exited;
    },
  };
}

/** Serves the files with real nginx; they are written below `workDir` once and then kept. */
export async function startReal(
  workDir: string,
  files: readonly BenchFile[],
  tls: boolean,
): Promise<Origin> {
  const root = join(workDir, "served");
  await mkdir(root, { recursive: true });
  for (const file of files) {
    const path = join(root, nameOf(file));
    if (!existsSync(path)) await writePayload(path, file);
  }
  const nginx = await startNginx({ root, tls });
  return {
    urls: [nginx.url],
    caFile: nginx.caFile,
    bytesSent: async () => nginx.bytesSent(),
    stop: () => nginx.stop(),
  };
}
