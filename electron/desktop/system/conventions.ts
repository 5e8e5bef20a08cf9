// How a desktop app is expected to behave on each system.
type Platform = NodeJS.Platform;

/** Windows files notifications and the login item under this, which is the installer's `appId`. */
export const APP_ID = "app.sluice.Sluice";

/** A dock keeps an app running, and within reach, when its window is closed. */
export const hasDock = (platform: Platform): boolean => platform === "darwin";

/** About, Settings and Quit then belong in a menu that bears the app's name. */
export const hasAppMenu = (platform: Platform): boolean => platform === "darwin";

/** The menu bar of macOS tints a template icon itself, and a click there opens only the menu. */
export const trayStyle = (
  platform: Platform,
): { icon: "tray" | "trayTemplate"; clickShowsWindow: boolean } =>
  platform === "darwin"
    ? { icon: "trayTemplate", clickShowsWindow: false }
    : { icon: "tray", clickShowsWindow: true };

/** Trays and file managers are then programs on the session bus, and `xdg-open` opens files. */
export const isFreedesktop = (platform: Platform): boolean =>
  platform !== "darwin" && platform !== "win32";

/** Linux notification servers read the body as markup. */
export const notificationBody = (platform: Platform, text: string): string =>
  platform === "linux" ? text.replaceAll("<", "‹").replaceAll("&", "＆") : text;

export function notificationCaveat(platform: Platform): string {
  if (platform === "darwin") {
    return "macOS refused a notification. It shows them only for a signed build of Sluice that is allowed in System Settings > Notifications.";
  }
  if (platform === "win32") {
    return "Windows refused a notification. It shows them only for an installed Sluice that is allowed in Settings > System > Notifications.";
  }
  return "This desktop cannot show notifications. It needs libnotify and a notification server.";
}

const isWayland = (platform: Platform, env: NodeJS.ProcessEnv): boolean =>
  platform === "linux" && (Boolean(env.WAYLAND_DISPLAY) || env.XDG_SESSION_TYPE === "wayland");

/** `ozone` is Chromium's `--ozone-platform`. As an X11 client, a window can stay on top there too. */
export function dropTargetCaveat(
  platform: Platform,
  env: NodeJS.ProcessEnv,
  ozone: string,
): string | undefined {
  if (!isWayland(platform, env) || ozone === "x11") return undefined;
  return "Wayland lets no app keep a window on top or choose its place, so other windows can cover the drop target. Your desktop's window menu may have “Always on Top”.";
}

/** Wayland offers the clipboard only to the window that has the keyboard. */
export function clipboardCaveat(platform: Platform, env: NodeJS.ProcessEnv): string | undefined {
  if (!isWayland(platform, env)) return undefined;
  return "Wayland hides the clipboard from apps in the background, so a link is offered only when you come back to this window.";
}
