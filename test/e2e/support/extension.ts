import { existsSync, lstatSync, readFileSync, readlinkSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import { type Family, WebBrowser } from "./browsers";
import { test as base, expect } from "./fixtures";
import { sha256 } from "./site";
import type { Sluice } from "./sluice";

/** The app that a host has started, known by the lock that Chromium keeps in its data folder. */
function startedApp(sluice: Sluice): number | undefined {
  const lock = join(sluice.dataDir, "window/SingletonLock");
  if (!lstatSync(lock, { throwIfNoEntry: false })) return undefined;
  const pid = Number(readlinkSync(lock).split("-").at(-1));
  return existsSync(`/proc/${pid}`) ? pid : undefined;
}

export const test = base.extend<{ browserOf: (family: Family) => WebBrowser }>({
  async browserOf({ stopped }, provide) {
    const made: WebBrowser[] = [];
    await provide((family) => {
      made.push(new WebBrowser(family, stopped));
      return made.at(-1)!;
    });
    for (const browser of made) await browser.stop();
    await stopped.kill();
    const pid = startedApp(stopped);
    // The host makes it the leader of a process group.
    if (pid) process.kill(-pid, "SIGKILL");
  },
});

export const entryFor = (sluice: Sluice, family: Family) =>
  sluice.page.locator(".browsers details", { hasText: family });

/** Has the running app register with the browser, as it does when its settings are opened. */
export async function register(sluice: Sluice, family: Family) {
  await sluice.openSettings("Browser");
  await expect(entryFor(sluice, family)).toContainText("Extension not loaded");
}

/** Starts both, and waits until they have met. */
export async function connect(sluice: Sluice, browser: WebBrowser) {
  await sluice.start();
  await register(sluice, browser.family);
  await browser.start();
  await expect(entryFor(sluice, browser.family).locator("summary")).toContainText("Connected");
  await sluice.page.keyboard.press("Escape");
}

export function sendPage(
  response: ServerResponse,
  title: string,
  body: string,
  cookies: string[] = [],
) {
  response.writeHead(200, { "content-type": "text/html; charset=utf-8", "set-cookie": cookies });
  response.end(`<!doctype html><title>${title}</title>${body}`);
}

/** Each link's id is its path's first word. */
export const linksTo = (...paths: string[]) =>
  paths.map((path) => `<p><a id="${/\w+/.exec(path)![0]}" href="/${path}">${path}</a>`).join("");

export function sendDownload(response: ServerResponse, bytes: Buffer, headers = {}) {
  response.writeHead(200, {
    "content-type": "application/octet-stream",
    "content-length": bytes.length,
    ...headers,
  });
  response.end(bytes);
}

export const expectBytes = (path: string, bytes: Buffer) =>
  expect
    .poll(() => existsSync(path) && sha256(readFileSync(path)), { intervals: [100], message: path })
    .toBe(sha256(bytes));
