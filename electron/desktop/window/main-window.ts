import { app, BrowserWindow, Menu } from "electron";
import type { WindowEvent } from "../../../shared/ipc";
import { EVENT_CHANNEL } from "../../../shared/ipc-bridge";
import { messageOf } from "../../../shared/problems";
import { SECOND } from "../../../shared/units";
import type { Engine } from "../../engine/api";
import type { Log } from "../log";
import { icon } from "../resources";
import { hasDock } from "../system/conventions";
import type { Front } from "./front";
import { hideWindow } from "./hide";
import { pageUrl } from "./page";
import { readPlacement, rememberPlacement } from "./placement";
import { confine, sandboxed } from "./sandbox";

/** A page that loads again is sent the latest of each of these. */
const LASTING: ReadonlySet<WindowEvent["type"]> = new Set([
  "settings",
  "finale",
  "remote",
  "browsers",
  "tray",
  "caveats",
]);

export class MainWindow implements Front {
  readonly native: BrowserWindow;
  readonly loaded: Promise<void>;
  /** Whether there is a tray or a dock to bring a hidden window back from. */
  canHide = hasDock(process.platform);
  quitting = false;
  readonly #log: Log;
  readonly #lasting = new Map<WindowEvent["type"], WindowEvent>();
  readonly #held: WindowEvent[] = [];
  #listening = false;
  #opensMaximized: boolean;

  constructor(placementFile: string, log: Log) {
    this.#log = log;
    const placement = readPlacement(placementFile);
    this.#opensMaximized = placement?.maximized ?? false;
    this.native = new BrowserWindow({
      ...(placement?.bounds ?? { width: 1120, height: 700 }),
      minWidth: 480,
      minHeight: 480,
      show: false,
      title: "Sluice",
      icon: icon("icon"),
      webPreferences: sandboxed(),
    });
    rememberPlacement(this.native, placementFile);
    app.on("activate", () => this.show());
    this.native.on("focus", () => this.native.flashFrame(false));
    this.#watchPage();
    this.loaded = this.native.loadURL(pageUrl());
  }

  followSettings(engine: Engine): void {
    this.native.on("close", (event) => {
      const stays = hasDock(process.platform) || (this.canHide && engine.settings().closeToTray);
      if (this.quitting || !stays) return;
      event.preventDefault();
      hideWindow(process.platform, this.native);
    });
  }

  get isListening(): boolean {
    return this.#listening && !this.native.isDestroyed();
  }

  get isInFront(): boolean {
    return !this.native.isDestroyed() && this.native.isVisible() && this.native.isFocused();
  }

  show(): void {
    if (this.native.isDestroyed()) return;
    if (this.#opensMaximized) this.native.maximize();
    this.#opensMaximized = false;
    if (this.native.isMinimized()) this.native.restore();
    this.native.show();
  }

  /** Bounces the icon in the dock once, or marks the window on the taskbar. */
  askForAttention(): void {
    if (app.dock) app.dock.bounce("informational");
    else if (!this.native.isDestroyed()) this.native.flashFrame(true);
  }

  /** Events wait until the page listens. */
  send(event: WindowEvent): void {
    const lasts = LASTING.has(event.type);
    if (lasts) this.#lasting.set(event.type, event);
    if (this.isListening) this.#post(JSON.stringify(event));
    else if (!lasts) this.#held.push(event);
  }

  /** Brings a page that has begun to listen up to date. */
  greet(snapshot: WindowEvent): void {
    this.#listening = true;
    for (const event of [...this.#lasting.values(), snapshot, ...this.#held.splice(0)]) {
      this.send(event);
    }
  }

  attempt(work: Promise<unknown>): void {
    work.catch((error: unknown) => {
      this.#log(messageOf(error));
      this.send({ type: "notice", text: messageOf(error) });
    });
  }

  /**
   * Electron runs pending promise callbacks inside `send`. Called from one of the engine's
   * listeners, it would let them in halfway through a change, and their events would overtake this.
   */
  #post(text: string): void {
    setImmediate(() => {
      if (this.isListening) this.native.webContents.send(EVENT_CHANNEL, text);
    });
  }

  #watchPage(): void {
    const contents = this.native.webContents;
    confine(contents);
    contents.on("render-process-gone", (_event, { reason }) => {
      this.#listening = false;
      this.#log(`The page ended: ${reason}`);
      // Downloads run in this process and have noticed nothing.
      if (!this.quitting && reason !== "launch-failed")
        setTimeout(() => contents.isDestroyed() || contents.reload(), SECOND);
    });
    contents.on("context-menu", (_event, { isEditable, selectionText }) => {
      if (!isEditable && selectionText === "") return;
      const roles = isEditable ? (["cut", "copy", "paste"] as const) : (["copy"] as const);
      Menu.buildFromTemplate(roles.map((role) => ({ role }))).popup();
    });
  }
}
