import { SluiceError, messageOf } from "../../shared/problems";
import { ignore } from "../engine/system-error";
import { HOST_COMMAND } from "../flags";
import { EXIT, warn } from "./terminal";

const COMMANDS = new Set([
  "get",
  "ls",
  "serve",
  HOST_COMMAND,
  "help",
  "--help",
  "-h",
  "--version",
  "-V",
]);

/** Whether these arguments are for the command line, and not links for the app. */
export const isCliCommand = (argv: readonly string[]): boolean => COMMANDS.has(argv[0] ?? "");

/** Runs `sluice` with the arguments that follow its name, and resolves to the exit code. */
export async function runCli(argv: readonly string[]): Promise<number> {
  // A reader such as `head` may leave early, which is no reason to stop downloading.
  process.stdout.on("error", ignore);
  process.stderr.on("error", ignore);
  try {
    if (argv[0] === HOST_COMMAND) {
      await (await import("../browser/host")).runHost(argv.slice(1));
      return EXIT.ok;
    }
    return await (await import("./program")).runProgram(argv);
  } catch (error) {
    warn(messageOf(error));
    return error instanceof SluiceError && error.code === "bad-input" ? EXIT.usage : EXIT.failed;
  }
}
