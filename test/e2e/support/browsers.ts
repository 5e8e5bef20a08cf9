import { expect } from "@playwright/test";
import axe from "axe-core";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Browser, type LaunchOptions, type Page, launch } from "puppeteer-core";
import { findCommand, isRoot } from "../../../scripts/lib/system.mjs";
import { CHROMIUM_ORIGINS, FIREFOX_ID } from "../../../shared/browser-identity";
import { needs, needsLinux } from "../../support/needs";
import type { Sluice } from "./sluice";
import { type Web, startWeb } from "./web";

export const FAMILIES = ["Chromium", "Firefox"] as const;
export type Family = (typeof FAMILIES)[number];

const COMMANDS = { Chromium: "chromium", Firefox: "firefox-esr" };
const FIREFOX_UUID = "5d0c1a7e-6f0b-4c57-9a55-0b6d5c1f2e33";

/** A real browser with the extension, in the app's temporary home. */
export class WebBrowser {
  /** The browser's own download folder. */
  readonly folder: string;
  readonly #profile: string;
  driver!: Browser;
  /** The tab that the user is in. */
  tab!: Page;
  #deadEnd: Web | undefined;

  constructor(
    readonly family: Family,
    private readonly sluice: Sluice,
  ) {
    needsLinux("Debian's browsers");
    needs(COMMANDS[family]);
    this.folder = join(sluice.home, "browser-downloads");
    const profile = family === "Chromium" ? "config/chromium" : ".mozilla/firefox/profile";
    this.#profile = join(sluice.home, profile);
    // By this folder the app knows that the browser is there.
    for (const path of [this.folder, this.#profile]) mkdirSync(path, { recursive: true });
  }

  /** By default it loads the copy that the app keeps for its user. */
  async start(extension = join(this.sluice.dataDir, "browser/extension")) {
    const { SLUICE_DATA_DIR: _data, SLUICE_DOWNLOAD_DIR: _downloads, ...env } = this.sluice.env;
    this.driver = await launch({
      executablePath: findCommand(COMMANDS[this.family]),
      userDataDir: this.#profile,
      // In a locale that is not installed, Chromium can name no file beyond ASCII.
      env: { ...env, LC_ALL: "C.UTF-8" },
      defaultViewport: null,
      timeout: 90_000,
      ...(this.family === "Chromium" ? this.#chromium() : await this.#firefox()),
    });
    await this.driver.installExtension(extension);
    if (this.family === "Chromium") await this.#listening();
    this.tab = await this.driver.newPage();
  }

  #chromium(): LaunchOptions {
    mkdirSync(join(this.#profile, "Default"), { recursive: true });
    const download = { default_directory: this.folder, prompt_for_download: false };
    const profile = { default_content_setting_values: { automatic_downloads: 1 } };
    writeFileSync(
      join(this.#profile, "Default/Preferences"),
      JSON.stringify({ download, profile }),
    );
    return {
      pipe: true,
      enableExtensions: true,
      args: [
        ...(isRoot() ? ["--no-sandbox"] : []),
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
      ],
    };
  }

  /** It looks up no name, and all that is not for loopback goes to a proxy that refuses. */
  async #firefox(): Promise<LaunchOptions> {
    this.#deadEnd = await startWeb((_, response) => response.writeHead(403).end());
    const port = Number(new URL(this.#deadEnd.url).port);
    return {
      browser: "firefox",
      // Without this, the driver may not open an extension's pages.
      args: ["--remote-allow-system-access"],
      extraPrefsFirefox: {
        "network.dns.disabled": true,
        "network.proxy.type": 1,
        "network.proxy.http": "127.0.0.1",
        "network.proxy.http_port": port,
        "network.proxy.ssl": "127.0.0.1",
        "network.proxy.ssl_port": port,
        "network.proxy.allow_bypass": false,
        "network.proxy.failover_direct": false,
        "browser.download.folderList": 2,
        "browser.download.dir": this.folder,
        "browser.download.alwaysOpenPanel": false,
        "extensions.webextensions.uuids": JSON.stringify({ [FIREFOX_ID]: FIREFOX_UUID }),
      },
    };
  }

  async #listening() {
    const isListening = async () =>
      (await this.worker()).evaluate("globalThis.chrome?.runtime?.onStartup.hasListeners()");
    await expect.poll(isListening, { intervals: [100] }).toBe(true);
  }

  async worker() {
    const target = await this.driver.waitForTarget((one) => one.url().endsWith("/background.js"));
    return (await target.worker())!;
  }

  async stop() {
    await this.driver?.close();
    this.#deadEnd?.stop();
  }

  files = () => readdirSync(this.folder).sort();

  async openTab(url: string) {
    this.tab = await this.driver.newPage();
    await this.tab.goto(url);
  }

  /** Clicks a link of the tab's page with the mouse. */
  async click(id: string, key?: "Alt" | "Shift") {
    await this.tab.bringToFront();
    if (key) await this.tab.keyboard.down(key);
    await this.tab.click(`#${id}`);
    if (key) await this.tab.keyboard.up(key);
  }

  /** Opens a page of the extension behind the user's tab, which the popup then takes for its own. */
  async open(name: "popup" | "options") {
    const origin =
      this.family === "Chromium" ? CHROMIUM_ORIGINS[0] : `moz-extension://${FIREFOX_UUID}/`;
    const page = await this.driver.newPage();
    // Firefox tells its driver nothing of such a page's loading, so the page itself is asked.
    page.goto(`${origin}${name}.html`).catch(() => {});
    const isLoaded = () =>
      page.evaluate(`document.readyState === "complete" && "taking" in window`).catch(() => false);
    await expect.poll(isLoaded, { intervals: [100] }).toBe(true);
    await this.tab.bringToFront();
    return page;
  }
}

export const textOf = (page: Page, selector = "body") =>
  page.$eval(selector, (element) => (element as HTMLElement).innerText);

export const expectText = (page: Page, text: string | RegExp) =>
  expect.poll(() => textOf(page), { intervals: [100] }).toMatch(text);

/** A tab in the background takes no mouse. */
export const press = (page: Page, selector: string) =>
  page.$eval(selector, (element) => (element as HTMLElement).click());

export const badgeOf = (page: Page) =>
  page.evaluate(`chrome.tabs.query({ active: true, currentWindow: true })
    .then(([tab]) => chrome.action.getBadgeText({ tabId: tab.id }))`);

/** Runs axe on a page of the extension in both themes, in Chromium. */
export async function auditPage(page: Page, screen: string) {
  await page.evaluate(axe.source);
  for (const theme of ["light", "dark"]) {
    await page.emulateMediaFeatures([
      { name: "prefers-color-scheme", value: theme },
      { name: "prefers-reduced-motion", value: "reduce" },
    ]);
    const found = await page.evaluate(`axe.run({ preload: false }).then(({ violations }) =>
      violations.flatMap(({ id, nodes }) => nodes.map((node) => id + ": " + node.failureSummary + node.html)))`);
    expect.soft(found, `${screen}, ${theme}`).toEqual([]);
  }
}
