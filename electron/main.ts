import { app } from "electron";
import { partLeftNotice } from "../shared/model";
import { join } from "node:path";
import { Browsers } from "./desktop/browser";
import { DropTarget } from "./desktop/drop-target";
import { claimInstance } from "./desktop/instance";
import { createLog } from "./desktop/log";
import { openQueue, refuseToStart } from "./desktop/open-queue";
import { ActivityTracker } from "./desktop/queue/activity";
import { FinaleTimer } from "./desktop/queue/finale";
import { Intake } from "./desktop/queue/intake";
import { LocalServers } from "./desktop/queue/servers";
import { watchClipboard } from "./desktop/system/clipboard";
import { APP_ID, clipboardCaveat } from "./desktop/system/conventions";
import { applyGtkTheme } from "./desktop/system/gtk-theme";
import { followLoginSetting } from "./desktop/system/login-item";
import { installMenu } from "./desktop/system/menu";
import { Notifier } from "./desktop/system/notifier";
import { followPower, performFinalAction } from "./desktop/system/power";
import { closeBeforeQuit } from "./desktop/system/quit";
import { installTray } from "./desktop/system/tray";
import { systemVault } from "./desktop/system/vault";
import { relayCaveats } from "./desktop/window/caveats";
import { createHandlers } from "./desktop/window/handlers";
import { listenForCalls } from "./desktop/window/ipc";
import { MainWindow } from "./desktop/window/main-window";
import { registerPageScheme, servePage } from "./desktop/window/page";
import { relayQueue } from "./desktop/window/relay";
import { followTheme } from "./desktop/window/theme";
import { dataDir } from "./engine/paths";

const dir = dataDir();
// The single-instance lock lives in userData, so each data folder gets an instance of its own.
app.setPath("userData", join(dir, "window"));
if (process.platform === "win32") app.setAppUserModelId(APP_ID);
const instance = claimInstance();
const logFile = join(dir, "logs", "sluice.log");
const log = createLog(logFile);

async function start(): Promise<void> {
  const gtkThemeFile = join(dir, "gtk-theme");
  applyGtkTheme(process.platform, process.env, gtkThemeFile);
  registerPageScheme();
  await app.whenReady();
  log(`Sluice ${app.getVersion()} on Electron ${process.versions.electron}, ${process.platform}`);
  const scriptServed = servePage();
  const window = new MainWindow(join(dir, "window.json"), log);
  const dropTarget = new DropTarget(window, join(dir, "drop-target.json"));
  const answerWith = listenForCalls(window, dropTarget);
  // Opening a long queue keeps this process busy, so it is done while the page compiles its script.
  await Promise.race([scriptServed, window.loaded]);

  const setCaveat = relayCaveats(window);
  const engine = await openQueue(dir, systemVault(window, setCaveat), log);
  window.followSettings(engine);
  followTheme(engine, window.native, gtkThemeFile, setCaveat);
  const activity = new ActivityTracker(engine);
  const notifier = new Notifier(engine, activity, window, setCaveat);
  const intake = new Intake(engine, window);
  const servers = new LocalServers(engine, window, (added) => notifier.handedOff(added));
  const browsers = new Browsers(engine, window, (added) => notifier.handedOff(added));
  const finale = new FinaleTimer(engine, activity, window, performFinalAction);
  const sendSnapshot = relayQueue(engine, activity, window);

  answerWith(
    createHandlers({ engine, window, dropTarget, intake, servers, browsers, finale, sendSnapshot }),
  );
  installMenu(engine, window, intake, logFile);
  closeBeforeQuit(window, log, [servers, browsers, engine]);
  dropTarget.follow(engine, activity, setCaveat);
  followPower(engine, activity);
  followLoginSetting(engine, window, setCaveat);
  setCaveat("watchClipboard", clipboardCaveat(process.platform, process.env));
  watchClipboard(engine, (found) => notifier.copied(found));
  for (const text of engine.notices) window.send({ type: "notice", text });
  engine.onPartLeft((path) => window.send({ type: "notice", text: partLeftNotice(path) }));

  await installTray(engine, activity, window);
  instance.onLaunch(({ targets, hidden }) => {
    if (!hidden || !window.canHide) window.show();
    window.attempt(intake.takeArguments(targets));
  });
}

if (instance.isFirst) start().catch((error: unknown) => refuseToStart(error, log));
else app.quit();
