import { spawn } from "node:child_process";
import { dirname } from "node:path";
import { SECOND } from "../../../shared/units";
import { withoutOwnGtkTheme } from "./gtk-theme";

/** An `xdg-open` that is still running after this long has become the program that it chose. */
const FAILS_WITHIN_MS = 3 * SECOND;

/**
 * Opens a file, folder or link on Linux, and resolves to why it could not, or to nothing. Electron's
 * `openPath` stops this process, downloads included, until `xdg-open` ends, and on many desktops
 * that is when the user closes the program.
 */
export function xdgOpen(path: string, cwd: string = dirname(path)): Promise<string> {
  // Electron may have changed the desktop's name, for its tray icon.
  const desktop = process.env.ORIGINAL_XDG_CURRENT_DESKTOP ?? process.env.XDG_CURRENT_DESKTOP;
  // With MM_NOTTTY, a program that needs a terminal opens its own.
  const env = { ...withoutOwnGtkTheme(process.env), XDG_CURRENT_DESKTOP: desktop, MM_NOTTTY: "1" };
  return new Promise((resolve) => {
    const child = spawn("xdg-open", [path], {
      cwd,
      env,
      detached: true,
      stdio: "ignore",
    });
    child.on("error", () => resolve("its folder is gone, or xdg-open is not installed."));
    child.on("exit", (code) => resolve(code === 0 ? "" : "it is gone, or no program took it."));
    child.unref();
    setTimeout(resolve, FAILS_WITHIN_MS, "").unref();
  });
}
