import { spawn } from "node:child_process";
import { once } from "node:events";
import { frameOf, messagesIn } from "../../electron/browser/frames";
import type { BrowserReply } from "../../shared/browser";
import { CHROMIUM_ORIGINS } from "../../shared/browser-identity";

/** Starts a host as a browser does, and speaks to it as the extension does. */
export function startHost(
  command: string[],
  env: NodeJS.ProcessEnv,
  caller = [CHROMIUM_ORIGINS[0]!],
) {
  const [program, ...args] = command;
  const child = spawn(program!, [...args, ...caller], { env, stdio: ["pipe", "pipe", "ignore"] });
  const ended = once(child, "exit").then(([code]) => code as number | null);
  const replies = messagesIn(child.stdout);
  let serial = 0;
  child.stdin.on("error", () => {});
  return {
    child,
    ended,
    async call(call: string, input: unknown = {}) {
      child.stdin.write(frameOf({ serial: ++serial, browser: "Chromium", call, input }));
      return (await replies.next()).value as BrowserReply<string> | undefined;
    },
  };
}
