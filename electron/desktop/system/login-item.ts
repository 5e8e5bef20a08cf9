import { app } from "electron";
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { Engine } from "../../engine/api";
import { followSettings } from "../follow-settings";
import { HIDDEN_FLAG } from "../../flags";
import type { SetCaveat } from "../window/caveats";
import type { Front } from "../window/front";
import { autostartEntry, readAutostart, setAutostart } from "./autostart";
import { APP_ID } from "./conventions";
import {
  disabledLoginCaveat,
  judgeLoginEntry,
  type LoginFacts,
  loginObstacle,
} from "./login-entry";

interface LoginItem {
  read(): Promise<LoginFacts>;
  write(enabled: boolean): Promise<void>;
}

const APPROVALS = String.raw`HKCU\Software\Microsoft\Windows\CurrentVersion\Explorer\StartupApproved\Run`;

/** Electron reports an approval only for an entry that names the running program. */
const readApproval = (): Promise<string> =>
  promisify(execFile)("reg.exe", ["query", APPROVALS, "/v", APP_ID], { windowsHide: true }).then(
    ({ stdout }) => stdout,
    () => "",
  );

function loginItem(platform: NodeJS.Platform): LoginItem {
  const args = [...(process.defaultApp ? [app.getAppPath()] : []), HIDDEN_FLAG];
  if (platform === "darwin" || platform === "win32") {
    return {
      read: async () => ({
        matches: app.getLoginItemSettings({ args }).openAtLogin,
        record: platform === "win32" ? await readApproval() : "",
      }),
      write: async (openAtLogin) => app.setLoginItemSettings({ openAtLogin, args }),
    };
  }
  const command = [process.env.APPIMAGE ?? process.execPath, ...args];
  return {
    async read() {
      const record = await readAutostart();
      return { matches: record === autostartEntry(command), record };
    },
    write: (enabled) => setAutostart(enabled, command),
  };
}

/** Writing an entry also enables it, so a start writes only one that is outdated. */
export function followLoginSetting(engine: Engine, front: Front, setCaveat: SetCaveat): void {
  const { platform } = process;
  const obstacle = loginObstacle(platform, app.isPackaged);
  if (obstacle) return setCaveat("startAtLogin", obstacle);
  const item = loginItem(platform);
  let isDisabled = false;

  async function review(): Promise<void> {
    const entry = engine.settings().startAtLogin && judgeLoginEntry(platform, await item.read());
    if (entry === "outdated") await item.write(true);
    isDisabled = entry === "disabled";
    setCaveat("startAtLogin", isDisabled ? disabledLoginCaveat(platform) : undefined);
  }

  // A quick off and on must reach the system in that order.
  let last: Promise<unknown> = Promise.resolve();
  function inTurn(work: () => Promise<void>): void {
    last = last.then(work, work);
    front.attempt(last);
  }

  let isStart = true;
  followSettings(engine, ["startAtLogin"], ({ startAtLogin }) => {
    if (!isStart) inTurn(() => item.write(startAtLogin));
    isStart = false;
    inTurn(review);
  });
  // The user may be back from allowing it.
  app.on("browser-window-focus", () => isDisabled && inTurn(review));
}
