import { _electron, type ElectronApplication, type Locator, type Page } from "@playwright/test";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { appArguments, electronPath } from "../../../scripts/lib/electron.mjs";
import { isRoot } from "../../../scripts/lib/system.mjs";
import type { CallInput, CallName, CallResult } from "../../../shared/ipc";

/** Keeps the tests out of a developer's keychain on macOS. */
const commandFor = (args: string[]) => ["--use-mock-keychain", ...appArguments(args)];

/** The built app on real Electron, with folders of its own. It can be started again and again. */
export class Sluice {
  readonly home = mkdtempSync(join(tmpdir(), "sluice-app-"));
  readonly dataDir = join(this.home, "data");
  readonly downloadDir = join(this.home, "Downloads");
  /** Uncaught errors and refusals by the content policy. */
  readonly faults: string[] = [];
  readonly env: Record<string, string> = {
    ...(process.env as Record<string, string>),
    SLUICE_DATA_DIR: this.dataDir,
    SLUICE_DOWNLOAD_DIR: this.downloadDir,
    // Keeps the tests out of a developer's browsers.
    HOME: this.home,
    APPDATA: join(this.home, "roaming"),
    LOCALAPPDATA: join(this.home, "local"),
    XDG_CONFIG_HOME: join(this.home, "config"),
    XDG_DATA_HOME: join(this.home, "share"),
    // Keeps the tests out of a developer's tray, keyring and notifications.
    DBUS_SESSION_BUS_ADDRESS: "disabled:",
    LANGUAGE: "en_US",
    LC_ALL: "en_US.UTF-8",
  };
  /** For Chromium. Among the arguments of `start` they would be taken for files. */
  readonly switches: string[] = [];
  app!: ElectronApplication;
  page!: Page;
  #exited: Promise<unknown> = Promise.resolve();
  #pid: number | undefined;

  constructor() {
    mkdirSync(this.downloadDir);
  }

  async start(...args: string[]) {
    this.app = await _electron.launch({
      executablePath: await electronPath(),
      args: [...this.switches, ...commandFor(args)],
      // Playwright turns the sandbox off unless it is asked not to.
      chromiumSandbox: !isRoot(),
      env: this.env,
      colorScheme: null,
    });
    this.#pid = this.app.process().pid;
    this.#exited = once(this.app.process(), "exit").then(() => (this.#pid = undefined));
    this.page = await this.app.firstWindow();
    this.page.on("pageerror", (error) => this.faults.push(error.message));
    this.page.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) this.faults.push(message.text());
    });
    await this.page.locator(".app").waitFor();
  }

  /** Starts the app as a second process would, without Playwright. */
  async spawn(...args: string[]) {
    const command = commandFor(args);
    return spawn(await electronPath(), command, { env: this.env, cwd: this.home, stdio: "ignore" });
  }

  exited = () => this.#exited;

  async quit() {
    await this.app.close();
    await this.#exited;
  }

  /** Playwright makes the app the leader of a process group, so its helpers die with it. */
  async kill() {
    if (this.#pid && process.platform === "win32")
      spawnSync("taskkill", ["/pid", String(this.#pid), "/t", "/f"]);
    else if (this.#pid) process.kill(-this.#pid, "SIGKILL");
    await this.#exited;
  }

  async dispose() {
    await this.kill();
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  log = () => {
    const file = join(this.dataDir, "logs", "sluice.log");
    return existsSync(file) ? readFileSync(file, "utf8") : "";
  };
  file = (...path: string[]) => join(this.downloadDir, ...path);
  button = (name: string | RegExp, within: Locator | Page = this.page) =>
    within.getByRole("button", { name, exact: true });
  field = (label: string) => this.page.getByLabel(label, { exact: true });
  dialog = (name?: string | RegExp) => this.page.getByRole("dialog", { name });
  names = () => this.page.locator(".row-name");
  toasts = () => this.page.getByRole("region", { name: "Messages" });
  player = () => this.page.getByRole("region", { name: "Player" });
  filter = (name: string) => this.page.getByRole("navigation").getByTitle(name, { exact: true });
  row = (name: string) =>
    this.page.locator(".row", { has: this.page.getByText(name, { exact: true }) });

  /** Calls the main process as the page does: for setting a scene, not for what is being tested. */
  async call<Name extends CallName>(
    name: Name,
    input?: CallInput<Name>,
  ): Promise<CallResult<Name>> {
    const source = `sluice.call(${JSON.stringify(name)}, ${JSON.stringify(input)})`;
    const reply = JSON.parse(await this.page.evaluate<string>(source));
    if (reply.problem) throw new Error(reply.problem.message);
    return reply.value;
  }

  copy = (text: string) => this.app.evaluate(({ clipboard }, it) => clipboard.writeText(it), text);
  clipboard = () => this.app.evaluate(({ clipboard }) => clipboard.readText());

  async paste(text: string) {
    await this.copy(text);
    await this.page.keyboard.press("ControlOrMeta+V");
  }

  /** Drags data over the window through Chromium's own input, and returns the means to let go. */
  async dragIn(forms: Record<string, string>, files: string[] = [], onto?: Locator) {
    const box = await onto?.boundingBox();
    const page = onto?.page() ?? this.page;
    const session = await page.context().newCDPSession(page);
    const items = Object.entries(forms).map(([mimeType, data]) => ({ mimeType, data }));
    const send = (type: "dragEnter" | "dragOver" | "drop") =>
      session.send("Input.dispatchDragEvent", {
        type,
        x: box ? box.x + 100 : 500,
        y: box ? box.y + 10 : 300,
        data: { items, files, dragOperationsMask: 1 },
      });
    await send("dragEnter");
    await send("dragOver");
    return () => send("drop");
  }

  async drop(forms: Record<string, string>, files?: string[], onto?: Locator) {
    const release = await this.dragIn(forms, files, onto);
    await release();
  }

  /** Clicks an item of the application menu. */
  menu = (label: string) =>
    this.app.evaluate(({ Menu }, wanted) => {
      const items = Menu.getApplicationMenu()!.items.flatMap((top) => top.submenu?.items ?? []);
      items.find((item) => item.label === wanted)!.click();
    }, label);

  /** Picks an item of a row's context menu. */
  async choose(name: string, item: string) {
    await this.row(name).click({ button: "right", position: { x: 120, y: 12 } });
    await this.page.getByRole("menuitem", { name: item, exact: true }).click();
  }

  async openSettings(page: string) {
    await this.filter("Settings").click();
    await this.page.getByRole("tab", { name: page }).click();
  }

  /** Fills a setting and saves it. */
  async enter(label: string, text: string) {
    await this.field(label).fill(text);
    await this.field(label).press("Enter");
  }

  async resize(width: number, height: number, zoom = 1) {
    await this.app.evaluate(
      ({ BrowserWindow }, size) => {
        const [window] = BrowserWindow.getAllWindows();
        window!.setSize(size.width, size.height);
        window!.webContents.setZoomFactor(size.zoom);
      },
      { width, height, zoom },
    );
    await this.page.waitForFunction((wanted) => Math.abs(innerWidth - wanted) < 20, width / zoom);
  }

  async setTheme(theme: "light" | "dark") {
    await this.call("updateSettings", { theme });
    await this.page.waitForFunction(
      (query) => matchMedia(query).matches,
      `(prefers-color-scheme: ${theme})`,
    );
  }
}
