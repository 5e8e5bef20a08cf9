import type { Page } from "@playwright/test";
import { KiB, MiB } from "../../shared/units";
import { auditThemes } from "./support/audit";
import { expect, expectFile, test } from "./support/fixtures";
import type { Sluice } from "./support/sluice";

async function windowsOf(sluice: Sluice, target: Page) {
  return {
    main: await sluice.app.browserWindow(sluice.page),
    small: await sluice.app.browserWindow(target),
  };
}

async function targetOf(sluice: Sluice) {
  await expect.poll(() => sluice.app.windows()).toHaveLength(2);
  const target = sluice.app.windows().find((page) => page !== sluice.page)!;
  await target.getByRole("button").waitFor();
  return target;
}

test("the drop target takes drops as the window does, and brings it up to ask", async ({
  sluice,
  site,
}) => {
  expect(sluice.app.windows()).toHaveLength(1);
  await sluice.menu("Drop Target");
  const target = await targetOf(sluice);
  const { main, small } = await windowsOf(sluice, target);
  const face = target.getByRole("main");
  const isMainShown = () => main.evaluate((window) => window.isVisible());
  const dropWhileHidden = async (link: string) => {
    await main.evaluate((window) => window.hide());
    await sluice.drop({ "text/uri-list": link }, [], face);
  };
  await auditThemes(sluice, "drop target at rest", target);

  await test.step("a link that fails is not taken for done", async () => {
    await dropWhileHidden(site.link("gone.bin"));
    await expect(face).toContainText("1 needs you");
  });

  await test.step("a plain link starts, and the window stays away", async () => {
    const file = site.put("notes.bin", KiB);
    await dropWhileHidden(file.url);
    await expect(target.getByRole("status")).toHaveText("Added");
    await dropWhileHidden(site.put("big.iso", 16 * MiB).slow);
    await expect(target.getByRole("progressbar")).toBeVisible();
    await expect(face).toContainText("1 downloading");
    expect(await isMainShown()).toBe(false);
    await target.getByRole("button").click();
    await expect.poll(isMainShown).toBe(true);
    await expectFile(sluice, "notes.bin", file.sha256);
    await auditThemes(sluice, "drop target at work", target);
  });

  await test.step("a repeated link is asked about at once, and a page when it proves one", async () => {
    site.put("list.html", `<!doctype html><a href="notes.bin">Notes</a><a href="big.iso">Big</a>`);
    for (const link of [site.link("notes.bin"), site.link("list.html")]) {
      await dropWhileHidden(link);
      await expect.poll(isMainShown).toBe(true);
      await sluice.button("Close", sluice.dialog()).click();
    }
  });

  await test.step("its page has no Node, and may make none of the window's other calls", async () => {
    expect(await target.evaluate("typeof require + typeof process")).toBe("undefinedundefined");
    expect(await target.evaluate(`sluice.call("copiedLink")`)).toContain(
      "Only Sluice's window may call.",
    );
  });

  await test.step("closing it turns it off, and the settings turn it on where it was", async () => {
    await small.evaluate((window) => {
      window.setPosition(300, 200);
      window.close();
    });
    await sluice.openSettings("General");
    await expect(sluice.field("Drop target")).not.toBeChecked();
    await sluice.field("Drop target").check();
    const again = await sluice.app.browserWindow(await targetOf(sluice));
    expect(await again.evaluate((window) => window.getPosition())).toEqual([300, 200]);
    const isTicked = () =>
      sluice.app.evaluate(
        ({ Menu }) => Menu.getApplicationMenu()!.getMenuItemById("drop-target")!.checked,
      );
    await expect.poll(isTicked).toBe(true);
    await again.evaluate((window) => window.setPosition(-100, 200));
  });

  await test.step("it does not keep the app running, and comes back on the screen", async () => {
    await sluice.call("updateSettings", { closeToTray: false });
    // A dock keeps the app running whatever its windows do.
    if (process.platform === "darwin") await sluice.quit();
    else await main.evaluate((window) => void setImmediate(() => window.close()));
    await sluice.exited();
    await sluice.start();
    const restored = await sluice.app.browserWindow(await targetOf(sluice));
    expect(await restored.evaluate((window) => window.getBounds().x)).toBeGreaterThanOrEqual(0);
    await sluice.quit();
  });
});
