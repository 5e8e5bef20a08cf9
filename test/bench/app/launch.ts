import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type ElectronApplication, type Page, _electron } from "@playwright/test";
import { electronPath, sandboxFlags } from "../../../scripts/lib/electron.mjs";
import { MINUTE } from "../../../shared/units";
import { directEnvironment } from "../run";

const PROJECT = fileURLToPath(new URL("../../..", import.meta.url));

export interface App {
  main: ElectronApplication;
  page: Page;
  /** On the clock of `performance.now()`. */
  launchedAt: number;
}

export const dataDirIn = (scratchDir: string): string => join(scratchDir, "data");

/** Runs the built app on its own folders for as long as `task` takes. */
export async function withApp<Result>(
  dir: string,
  scratchDir: string,
  task: (app: App) => Promise<Result>,
): Promise<Result> {
  const executablePath = await electronPath();
  const launchedAt = performance.now();
  const main = await _electron.launch({
    executablePath,
    args: [...sandboxFlags(), PROJECT],
    env: {
      ...directEnvironment(),
      SLUICE_DATA_DIR: dataDirIn(scratchDir),
      SLUICE_DOWNLOAD_DIR: dir,
    },
  });
  try {
    const page = await main.firstWindow();
    page.setDefaultTimeout(2 * MINUTE);
    return await task({ main, page, launchedAt });
  } finally {
    await main.close();
  }
}

/** Resolves in the first frame that has such an element. Locators poll too coarsely for timing. */
export async function appearance(page: Page, selector: string): Promise<void> {
  await page.waitForFunction((wanted) => document.querySelector(wanted) !== null, selector);
}

/** Pastes as a user does, and tells when the keys went down. */
export async function paste({ main, page }: App, text: string): Promise<number> {
  await page.getByRole("navigation", { name: "Filters" }).waitFor();
  await main.evaluate(({ clipboard }, copied) => clipboard.writeText(copied), text);
  const pressedAt = performance.now();
  await page.keyboard.press("ControlOrMeta+V");
  return pressedAt;
}
