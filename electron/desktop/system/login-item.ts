import { app } from "electron";
import type { Engine } from "../../engine/api";
import { followSettings } from "../follow-settings";
import { HIDDEN_FLAG } from "../launch-arguments";
import type { Front } from "../window/front";
import { setAutostart } from "./autostart";

async function setLoginItem(enabled: boolean): Promise<void> {
  const args = [...(process.defaultApp ? [app.getAppPath()] : []), HIDDEN_FLAG];
  if (process.platform !== "linux") return app.setLoginItemSettings({ openAtLogin: enabled, args });
  await setAutostart(enabled, [process.env.APPIMAGE ?? process.execPath, ...args]);
}

export function followLoginSetting(engine: Engine, front: Front): void {
  let wasEnabled = false;
  followSettings(engine, ["startAtLogin"], ({ startAtLogin }) => {
    // Setting it at each start follows the app when it moves; an entry made by hand is left alone.
    if (startAtLogin || wasEnabled) front.attempt(setLoginItem(startAtLogin));
    wasEnabled = startAtLogin;
  });
}
