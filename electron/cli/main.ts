import { runCli } from "./run";
import { arrangeThreads } from "./threads";

arrangeThreads();

void runCli(process.argv.slice(2)).then((code) => {
  // Exiting outright skips waiting for sockets to close; the output must be out first.
  process.stdout.write("", () => process.stderr.write("", () => process.exit(code)));
});
