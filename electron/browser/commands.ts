import { posix, win32 } from "node:path";
import { HIDDEN_FLAG, HOST_COMMAND } from "../flags";

/** How this copy of the app is run. */
export interface Install {
  platform: NodeJS.Platform;
  /** The packaged app or its AppImage; otherwise Electron itself. */
  program: string;
  /** The folder that Electron runs, unless the app is packaged. */
  checkout: string | undefined;
  isRoot: boolean;
  /** The variables that say where its files go. */
  env: Record<string, string>;
}

const sandboxFlags = ({ isRoot }: Install): string[] => (isRoot ? ["--no-sandbox"] : []);

function hostCommand(install: Install): string[] {
  const { platform, program, checkout } = install;
  const path = platform === "win32" ? win32 : posix;
  if (checkout) return [program, path.join(checkout, "dist/cli/sluice.cjs"), HOST_COMMAND];
  if (platform === "win32") return [path.join(program, "../bin/sluice.exe"), HOST_COMMAND];
  const headless = platform === "darwin" ? [] : ["--ozone-platform=headless"];
  return [
    program,
    ...sandboxFlags(install),
    ...headless,
    "--disable-gpu",
    "--log-level=3",
    "--",
    HOST_COMMAND,
  ];
}

/** A manifest can name a program but no arguments, so it names this. */
export function hostScript(install: Install): { name: string; text: string } {
  const env = Object.entries({
    ...install.env,
    ...(install.checkout && { ELECTRON_RUN_AS_NODE: "1" }),
  });
  if (install.platform === "win32") {
    const quote = (word: string): string => `"${word.replaceAll("%", "%%")}"`;
    const lines = [
      "@echo off",
      // Without the redirection, chcp would swallow the browser's first message.
      "chcp 65001 >nul <nul",
      ...env.map(([name, value]) => `set ${quote(`${name}=${value}`)}`),
      `${hostCommand(install).map(quote).join(" ")} %*`,
    ];
    return { name: "host.bat", text: `${lines.join("\r\n")}\r\n` };
  }
  const quote = (word: string): string => `'${word.replaceAll("'", String.raw`'\''`)}'`;
  const lines = [
    "#!/bin/sh",
    ...env.map(([name, value]) => `export ${name}=${quote(value)}`),
    `exec ${hostCommand(install).map(quote).join(" ")} "$@"`,
  ];
  return { name: "host", text: `${lines.join("\n")}\n` };
}

export function appCommand(install: Install): string[] {
  const { platform, program, checkout, env } = install;
  // Firefox on Windows ends all that a host has started when it closes the host. What Explorer starts is out of its reach.
  if (platform === "win32" && !checkout && Object.keys(env).length === 0)
    return ["explorer.exe", program];
  return [program, ...(checkout ? [checkout] : []), ...sandboxFlags(install), HIDDEN_FLAG];
}
