import { test as base, expect } from "@playwright/test";
import { readFileSync } from "node:fs";
import { skipWith } from "../../support/needs";
import { sha256, type Site, startSite } from "./site";
import { Sluice } from "./sluice";
import { startWeb, type Web } from "./web";

export { expect };

interface Fixtures {
  /** Not started yet. */
  stopped: Sluice;
  sluice: Sluice;
  site: Site;
  /** Starts a server that is stopped with the test. */
  serve: typeof startWeb;
}

// It applies to whichever test is running.
skipWith((reason) => base.skip(true, reason));

export const test = base.extend<Fixtures>({
  // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from the pattern.
  async stopped({}, provide) {
    const sluice = new Sluice();
    await provide(sluice);
    await sluice.dispose();
    expect(sluice.faults).toEqual([]);
  },
  async sluice({ stopped }, provide) {
    await stopped.start();
    await provide(stopped);
  },
  // oxlint-disable-next-line no-empty-pattern
  async site({}, provide) {
    const site = await startSite();
    await provide(site);
    await site.stop();
  },
  // oxlint-disable-next-line no-empty-pattern
  async serve({}, provide) {
    const started: Web[] = [];
    await provide(async (answer) => {
      const web = await startWeb(answer);
      started.push(web);
      return web;
    });
    for (const web of started) web.stop();
  },
});

export const expectState = (sluice: Sluice, name: string, state: string) =>
  expect(sluice.row(name)).toHaveAttribute("data-state", state, { timeout: 60_000 });

/** Waits for a download to finish, and checks its bytes. */
export async function expectFile(
  sluice: Sluice,
  name: string,
  hash: string,
  path = sluice.file(name),
) {
  await expectState(sluice, name, "done");
  expect(sha256(readFileSync(path))).toBe(hash);
}

export const progressOf = async (sluice: Sluice, name: string) =>
  Number(await sluice.row(name).getByRole("progressbar").getAttribute("aria-valuenow"));

export const expectProgress = (sluice: Sluice, name: string, percent = 1) =>
  expect.poll(() => progressOf(sluice, name), { intervals: [50] }).toBeGreaterThanOrEqual(percent);
