import { AxeBuilder } from "@axe-core/playwright";
import { expect } from "@playwright/test";
import type { Sluice } from "./sluice";

/** Runs axe on what the window shows now. */
export async function audit({ page }: Pick<Sluice, "page">, screen: string) {
  // Colours are judged at rest, not halfway through a fade.
  await page.emulateMedia({ reducedMotion: "reduce" });
  // The default mode opens a second page, which Electron does not allow.
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
  );
  expect.soft(found, screen).toEqual([]);
}

export async function auditThemes(sluice: Sluice, screen: string, page = sluice.page) {
  for (const theme of ["dark", "light"] as const) {
    await sluice.setTheme(theme);
    await audit({ page }, `${screen}, ${theme}`);
  }
}
