import { app, type NativeImage, nativeImage } from "electron";
import { join } from "node:path";

export const appFile = (...parts: string[]): string => join(app.getAppPath(), ...parts);

export const icon = (name: "icon" | "tray" | "trayTemplate"): NativeImage =>
  nativeImage.createFromPath(appFile("resources", "icons", `${name}.png`));

/** The user's regional format, which need not be the language of the system. */
export function systemLocale(): string {
  try {
    return Intl.getCanonicalLocales(app.getSystemLocale())[0] ?? app.getLocale();
  } catch {
    return app.getLocale();
  }
}
