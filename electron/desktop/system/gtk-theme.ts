// On Linux, GTK colours the menus and the file pickers. It ignores Electron's theme, and can be
// given another only as it starts, before the settings are open. So the choice has a file of its own.
import { readFileSync, rmSync, writeFileSync } from "node:fs";

export type Shade = "light" | "dark";

/** Marks `GTK_THEME` as Sluice's doing and not the user's. */
const OWN_SHADE = "SLUICE_GTK_SHADE";

const asShade = (text: string | undefined): Shade | undefined =>
  text === "light" || text === "dark" ? text : undefined;

function readShade(file: string): Shade | undefined {
  try {
    return asShade(readFileSync(file, "utf8"));
  } catch {
    return undefined;
  }
}

/** Must run before the app is ready. */
export function applyGtkTheme(
  platform: NodeJS.Platform,
  env: NodeJS.ProcessEnv,
  file: string,
): void {
  const shade = platform === "linux" && !env.GTK_THEME ? readShade(file) : undefined;
  // Adwaita is built into GTK, so it is the one theme that is sure to have both shades.
  if (shade) Object.assign(env, { GTK_THEME: `Adwaita:${shade}`, [OWN_SHADE]: shade });
}

/** The shade that `applyGtkTheme` has put in place of the desktop's, if any. */
export const ownGtkShade = (env: NodeJS.ProcessEnv): Shade | undefined => asShade(env[OWN_SHADE]);

/** For the next start. Undefined leaves GTK to the desktop. */
export function rememberGtkShade(file: string, shade: Shade | undefined): void {
  try {
    if (shade) writeFileSync(file, shade);
    else rmSync(file, { force: true });
  } catch {
    // The menus then keep the colours that they have.
  }
}

/** Programs that Sluice opens keep the desktop's theme. */
export const withoutOwnGtkTheme = (env: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  ownGtkShade(env) ? { ...env, GTK_THEME: undefined, [OWN_SHADE]: undefined } : env;
