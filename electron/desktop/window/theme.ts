import { type BrowserWindow, nativeTheme } from "electron";
import type { Engine } from "../../engine/api";
import { followSettings } from "../follow-settings";
import { ownGtkShade, rememberGtkShade, type Shade } from "../system/gtk-theme";
import type { SetCaveat } from "./caveats";

const shadeNow = (): Shade => (nativeTheme.shouldUseDarkColors ? "dark" : "light");
const opposite = (shade: Shade): Shade => (shade === "dark" ? "light" : "dark");

/** What a window shows before its page has drawn. */
export const canvasColour = (): string => (shadeNow() === "dark" ? "#17191d" : "#ffffff");

function menusCaveat(isBarHidden: boolean): string {
  const outlook =
    process.env.GTK_THEME && !ownGtkShade(process.env)
      ? "The menus keep the theme that GTK_THEME names."
      : "The menus take this theme when Sluice next starts.";
  return isBarHidden
    ? `${outlook} The menu bar is hidden while it is light; Alt shows it.`
    : outlook;
}

export function followTheme(
  engine: Engine,
  window: BrowserWindow,
  gtkThemeFile: string,
  setCaveat: SetCaveat,
): void {
  const own = ownGtkShade(process.env);
  // GTK is given a shade only where the desktop has the other, and Electron then takes it for the desktop's.
  let desktop = own ? opposite(own) : shadeNow();
  followSettings(engine, ["theme"], ({ theme }) => {
    if (!own && nativeTheme.themeSource === "system") desktop = shadeNow();
    const shade = theme === "system" ? desktop : theme;
    nativeTheme.themeSource = own ? shade : theme;
    window.setBackgroundColor(canvasColour());
    if (process.platform !== "linux") return;

    rememberGtkShade(gtkThemeFile, shade === desktop ? undefined : shade);
    const menusDiffer = shade !== (own ?? desktop);
    // A light bar would glare above a dark page.
    const hidesBar = menusDiffer && shade === "dark";
    window.setAutoHideMenuBar(hidesBar);
    window.setMenuBarVisibility(!hidesBar);
    setCaveat("theme", menusDiffer ? menusCaveat(hidesBar) : undefined);
  });
}
