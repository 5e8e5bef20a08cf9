// Runs a command on the user's display, or under Xvfb when there is none.
import { runWithDisplay } from "./lib/display.mjs";
import { SetupError, main } from "./lib/run.mjs";

await main(([command, ...args]) => {
  if (!command) throw new SetupError("Usage: node scripts/with-display.mjs COMMAND…");
  return runWithDisplay(command, args);
});
