// What Electron starts. A packaged app has no Node beside it, so it runs the command line too.
import { app } from "electron";
import { NO_DISPLAY, hasDisplay } from "../scripts/lib/display.mjs";
import { isCliCommand } from "./cli/run";

const given = process.argv.slice(1);
// Chromium's own switches may come before the command.
const start = given.findIndex((arg) => !arg.startsWith("-") || isCliCommand([arg]));
const args = start < 0 ? [] : given.slice(start);

if (!hasDisplay() && !app.commandLine.hasSwitch("ozone-platform")) {
  // Chromium would crash a moment from now.
  process.stderr.write(`${NO_DISPLAY}\n`);
  app.exit(1);
} else if (app.isPackaged && isCliCommand(args)) {
  app.dock?.hide();
  process.argv = [process.execPath, app.getAppPath(), ...args];
  // Chromium takes over SIGINT and SIGTERM as it starts, so the command must ask for them later.
  void app.whenReady().then(() => import("./cli/main"));
} else {
  void import("./main");
}
