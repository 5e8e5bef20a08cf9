import { app, type BrowserWindow, Menu, type WebContents } from "electron";
import type { Activity, Taken, TargetEvent } from "../../../shared/ipc";
import { EVENT_CHANNEL } from "../../../shared/ipc-bridge";
import { SECOND } from "../../../shared/units";
import type { Engine } from "../../engine/api";
import { followSettings } from "../follow-settings";
import type { ActivityTracker } from "../queue/activity";
import { pauseAll, resumeAll } from "../queue/all";
import { dropTargetCaveat } from "../system/conventions";
import type { SetCaveat } from "../window/caveats";
import type { MainWindow } from "../window/main-window";
import { targetPageUrl } from "../window/page";
import { dropTargetItem } from "./menu-item";
import { createTargetWindow } from "./target-window";

const UPDATE_MS = SECOND / 2;

/** The small window that stays on top. It exists only while its setting is on. */
export class DropTarget {
  readonly #main: MainWindow;
  readonly #placementFile: string;
  #window: BrowserWindow | undefined;
  #activity: Activity | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(main: MainWindow, placementFile: string) {
    this.#main = main;
    this.#placementFile = placementFile;
    // The app quits when its last window has closed, and this one must not count.
    main.native.on("closed", () => this.#close());
  }

  follow(engine: Engine, activity: ActivityTracker, setCaveat: SetCaveat): void {
    const ozone = app.commandLine.getSwitchValue("ozone-platform");
    const caveat = dropTargetCaveat(process.platform, process.env, ozone);
    setCaveat("dropTarget", caveat);
    activity.follow((current) => {
      this.#activity = current;
      if (this.#window) this.#timer ??= setTimeout(() => this.#sendActivity(), UPDATE_MS);
    });
    let wasOff = false;
    followSettings(engine, ["dropTarget"], ({ dropTarget }) => {
      if (dropTarget) this.#open(engine);
      else this.#close();
      // Whoever turns it on from a menu does not see the settings.
      if (dropTarget && wasOff && caveat) this.#main.send({ type: "notice", text: caveat });
      wasOff = !dropTarget;
    });
  }

  owns(contents: WebContents): boolean {
    return contents === this.#window?.webContents;
  }

  /** Its page has begun to listen. */
  greet(): void {
    this.#sendActivity();
    this.#window?.showInactive();
  }

  tellTaken(taken: Taken): void {
    this.#send({ type: "taken", taken });
  }

  #open(engine: Engine): void {
    if (this.#main.native.isDestroyed()) return;
    const window = createTargetWindow(this.#placementFile);
    this.#window = window;
    window.webContents.on("context-menu", () => this.#menu(engine).popup({ window }));
    window.on("close", () => {
      if (this.#window !== window) return;
      // Sluice has not asked for this, so it is the user's way to turn it off, or a quit.
      this.#window = undefined;
      if (!this.#main.quitting) this.#main.attempt(engine.updateSettings({ dropTarget: false }));
    });
    window.loadURL(targetPageUrl()).catch((error: unknown) => {
      // Closing a window that is still loading fails the load.
      if (this.#window === window) this.#main.attempt(Promise.reject(error));
    });
  }

  #close(): void {
    const window = this.#window;
    this.#window = undefined;
    window?.close();
  }

  #menu(engine: Engine): Menu {
    const main = this.#main;
    const { pending = 0, paused = 0 } = this.#activity ?? {};
    return Menu.buildFromTemplate([
      { label: "Show Sluice", click: () => main.show() },
      { label: "Pause All", enabled: pending > 0, click: () => main.attempt(pauseAll(engine)) },
      { label: "Resume All", enabled: paused > 0, click: () => main.attempt(resumeAll(engine)) },
      { type: "separator" },
      dropTargetItem(engine, main),
    ]);
  }

  #sendActivity(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#activity) this.#send({ type: "activity", activity: this.#activity });
  }

  #send(event: TargetEvent): void {
    this.#window?.webContents.send(EVENT_CHANNEL, JSON.stringify(event));
  }
}
