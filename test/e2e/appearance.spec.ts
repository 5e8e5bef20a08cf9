import { needsLinux, skipUnless } from "../support/needs";
import { auditThemes } from "./support/audit";
import { expect, test } from "./support/fixtures";
import type { Sluice } from "./support/sluice";

/** How bright the screen is at the right end of the window's first rows, from 0 to 255. */
const brightnessAtTop = (sluice: Sluice) =>
  sluice.app.evaluate(async ({ BrowserWindow, desktopCapturer, screen }) => {
    const { x, y, width } = BrowserWindow.getAllWindows()[0]!.getBounds();
    const thumbnailSize = screen.getPrimaryDisplay().size;
    const [source] = await desktopCapturer.getSources({ types: ["screen"], thumbnailSize });
    return source!.thumbnail
      .crop({ x: x + width - 40, y: y + 4, width: 1, height: 1 })
      .toBitmap()[1]!;
  });

const hasMenuBar = (sluice: Sluice) =>
  sluice.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]!.isMenuBarVisible());

test("no light menu bar stands above the dark window", async ({ stopped: sluice }) => {
  needsLinux("GTK");
  delete sluice.env.GTK_THEME;
  await sluice.start();
  const isDark = await sluice.app.evaluate(({ nativeTheme }) => nativeTheme.shouldUseDarkColors);
  skipUnless(!isDark, "The desktop's own theme is dark.");
  await expect.poll(() => brightnessAtTop(sluice)).toBeGreaterThan(200);
  await sluice.openSettings("General");
  await sluice.field("Theme").selectOption("dark");
  await expect(sluice.dialog()).toContainText("Alt shows it");
  expect(await hasMenuBar(sluice)).toBe(false);
  await auditThemes(sluice, "the theme's caveat");
  expect(await hasMenuBar(sluice)).toBe(true);

  await sluice.setTheme("dark");
  await sluice.quit();
  await sluice.start();
  expect(await hasMenuBar(sluice)).toBe(true);
  // Black would be the empty screen.
  await expect.poll(async () => Math.abs((await brightnessAtTop(sluice)) - 60)).toBeLessThan(30);
  await sluice.call("updateSettings", { theme: "system" });
  await sluice.page.waitForFunction(() => matchMedia("(prefers-color-scheme: light)").matches);
});

test("messages keep their place when a dialog opens, clear of its buttons", async ({ sluice }) => {
  await sluice.page.emulateMedia({ reducedMotion: "reduce" });
  await sluice.page.clock.install();
  await sluice.page.clock.pauseAt(Date.now() + 60_000);
  await sluice.paste("no link");
  await expect(sluice.toasts()).toContainText("no link");
  const before = await sluice.toasts().boundingBox();
  await sluice.button("Add").click();
  await sluice.page.getByText("More options").click();
  expect(await sluice.toasts().boundingBox()).toEqual(before);
  const dialog = await sluice.dialog().boundingBox();
  expect(dialog!.y + dialog!.height).toBeLessThanOrEqual(before!.y);
  await sluice.page.clock.resume();
  await auditThemes(sluice, "a message under a dialog");
});
