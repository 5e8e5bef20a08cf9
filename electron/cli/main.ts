import { runCli } from "./run";

// Syncs hold a thread each for a long time, and must not keep writes waiting. Read at first use.
process.env.UV_THREADPOOL_SIZE ??= "16";

void runCli(process.argv.slice(2)).then((code) => {
  // Exiting outright skips waiting for sockets to close; the output must be out first.
  process.stdout.write("", () => process.stderr.write("", () => process.exit(code)));
});
