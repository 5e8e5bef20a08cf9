import { setTimeout as sleep } from "node:timers/promises";
import { startCli } from "./cli";

export const QUEUE_SECRET = "soak";

/** Starts `sluice serve` in a folder, and resolves once it answers. */
export async function startQueue(root: string) {
  const run = startCli(
    ["serve", "--port", "0", "--secret", QUEUE_SECRET, "--dir", "out", "--data-dir", "data"],
    root,
  );
  let address: string | undefined;
  while (!(address = /http:\/\/[\d.:]+/.exec(run.output.stdout)?.[0])) {
    if (run.child.exitCode !== null) throw new Error(run.output.stderr);
    await sleep(2);
  }
  const call = async <Result = string>(method: string, ...params: unknown[]) => {
    const body = JSON.stringify({
      jsonrpc: "2.0",
      id: 1,
      method,
      params: [`token:${QUEUE_SECRET}`, ...params],
    });
    const reply = await fetch(`${address}/jsonrpc`, { method: "POST", body });
    return ((await reply.json()) as { result: Result }).result;
  };
  const list = async () => {
    const reply = await fetch(`${address}/downloads`, {
      headers: { authorization: `Bearer ${QUEUE_SECRET}` },
    });
    return (await reply.json()) as { id: string; state: string }[];
  };
  return { ...run, address, call, list };
}
