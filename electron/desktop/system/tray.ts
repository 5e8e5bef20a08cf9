import { Menu, Tray } from "electron";
import { formatSpeed } from "../../../shared/format";
import { headline } from "../../../shared/headline";
import type { Activity } from "../../../shared/ipc";
import { SECOND } from "../../../shared/units";
import type { Engine } from "../../engine/api";
import { dropTargetItem } from "../drop-target/menu-item";
import { followSettings } from "../follow-settings";
import type { ActivityTracker } from "../queue/activity";
import { pauseAll, resumeAll } from "../queue/all";
import { icon, systemLocale } from "../resources";
import type { MainWindow } from "../window/main-window";
import { trayStyle } from "./conventions";
import { hasTray } from "./tray-host";

function createTray(engine: Engine, window: MainWindow): (activity: Activity) => void {
  const style = trayStyle(process.platform);
  const tray = new Tray(icon(style.icon));
  if (style.clickShowsWindow) tray.on("click", () => window.show());
  let shown = "";
  return (activity) => {
    const { running, pending, paused, speed } = activity;
    const label = headline(activity, systemLocale());
    const pace = running > 0 ? ` · ${formatSpeed(speed, systemLocale())}` : "";
    tray.setToolTip(`Sluice: ${label}${pace}`);
    // Replacing the menu closes it on some desktops, so that is done only when it differs.
    const content = `${label} ${pending > 0} ${paused > 0} ${engine.settings().dropTarget}`;
    if (content === shown) return;
    shown = content;
    tray.setContextMenu(
      Menu.buildFromTemplate([
        { label, enabled: false },
        { type: "separator" },
        { label: "Show Sluice", click: () => window.show() },
        dropTargetItem(engine, window),
        { label: "Pause All", enabled: pending > 0, click: () => window.attempt(pauseAll(engine)) },
        {
          label: "Resume All",
          enabled: paused > 0,
          click: () => window.attempt(resumeAll(engine)),
        },
        { type: "separator" },
        { role: "quit" },
      ]),
    );
  };
}

/** Electron takes a number above 1 for "unknown" and one below 0 for "no bar". */
const taskbarProgress = ({ running, fraction }: Activity): number =>
  running === 0 ? -1 : (fraction ?? 2);

/** Shows progress in the tray, where there is one, and on the taskbar, once a second at most. */
export async function installTray(
  engine: Engine,
  activity: ActivityTracker,
  window: MainWindow,
): Promise<void> {
  const updateTray = (await hasTray(process.platform)) ? createTray(engine, window) : undefined;
  window.canHide = updateTray !== undefined;
  window.send({ type: "tray", available: window.canHide });

  let timer: NodeJS.Timeout | undefined;
  function update(): void {
    timer = undefined;
    if (window.native.isDestroyed()) return;
    window.native.setProgressBar(taskbarProgress(activity.current));
    updateTray?.(activity.current);
  }
  followSettings(engine, ["dropTarget"], update);
  activity.follow(() => (timer ??= setTimeout(update, SECOND)));
}
