import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import * as z from "zod/mini";
import { HIDDEN_FLAG } from "../flags";

export const launchSchema = z.object({
  /** Links, and absolute paths of files that hold links. */
  targets: z.array(z.string()),
  /** Started at login: stay in the tray. */
  hidden: z.boolean(),
});
export type Launch = z.infer<typeof launchSchema>;

/** One letter before the colon is a Windows drive, not a scheme. */
export const hasScheme = (text: string): boolean => /^[a-z][a-z\d+.-]+:/i.test(text);

function toTarget(argument: string, cwd: string): string {
  if (!hasScheme(argument)) return resolve(cwd, argument);
  try {
    return fileURLToPath(argument);
  } catch {
    return argument;
  }
}

/** When Electron runs a folder and not a package, that folder is the first plain argument. */
export function readLaunch(argv: readonly string[], cwd: string, runsFolder: boolean): Launch {
  // After `--`, a name may begin with a dash.
  const switchesEnd = argv.includes("--") ? argv.indexOf("--") : argv.length;
  const plain = argv.filter((argument, index) => {
    if (index === 0 || ["", "--", HIDDEN_FLAG].includes(argument)) return false;
    return index > switchesEnd || !argument.startsWith("-");
  });
  return {
    targets: plain.slice(runsFolder ? 1 : 0).map((argument) => toTarget(argument, cwd)),
    hidden: argv.includes(HIDDEN_FLAG),
  };
}
