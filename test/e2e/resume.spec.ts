import { existsSync, readdirSync } from "node:fs";
import { KiB, MiB } from "../../shared/units";
import {
  expect,
  expectFile,
  expectProgress,
  expectState,
  progressOf,
  test,
} from "./support/fixtures";

test("a dropped link arrives whole across a pause and a SIGKILL", async ({ sluice, site }) => {
  const size = 64 * MiB;
  const file = site.put("image.iso", size);
  await expect(sluice.page.getByRole("heading", { name: "Drop a link here" })).toBeVisible();

  const release = await sluice.dragIn({ "text/uri-list": file.slow });
  await expect(sluice.page.getByText("Drop to download")).toBeVisible();
  await release();
  await expect(sluice.page.getByText("Drop to download")).toBeHidden();

  const row = sluice.row("image.iso");
  const widths = () =>
    row
      .locator(".chunks rect")
      .evaluateAll((rects) =>
        rects.map((rect) => [rect.getAttribute("x"), rect.getAttribute("width")]),
      );
  await expect.poll(async () => (await widths()).length).toBeGreaterThanOrEqual(4);
  const earlier = new Map((await widths()).map(([x, width]) => [x, Number(width)]));
  const grown = async () =>
    (await widths()).filter(([x, width]) => Number(width) > (earlier.get(x) ?? Infinity)).length;
  await expect.poll(grown).toBeGreaterThanOrEqual(4);
  await expect(row).toContainText(/of 64\.0 MiB · .+\/s · \d+ (sec|min)/);

  await sluice.button("Pause", row).click();
  await expectState(sluice, "image.iso", "paused");
  const atPause = await progressOf(sluice, "image.iso");
  await sluice.button("Resume", row).click();
  await expectProgress(sluice, "image.iso", Math.max(atPause + 10, 50));

  await sluice.kill();
  expect(existsSync(sluice.file("image.iso"))).toBe(false);
  await sluice.start();

  await expectFile(sluice, "image.iso", file.sha256);
  expect(readdirSync(sluice.downloadDir)).toEqual(["image.iso"]);
  // One second for the kill; the other is room for what was in the sockets, then and at the pause.
  const oneSecond = 16 * 256 * KiB;
  expect(site.bytesSent() - size).toBeLessThan(2 * oneSecond);
});

test("order, pauses and settings outlast a kill", async ({ sluice, site }) => {
  const [first, second] = ["first.bin", "second.bin"].map((name) => site.put(name, 32 * MiB));
  await sluice.openSettings("Speed");
  await sluice.enter("Connections per download", "2");
  await sluice.page.keyboard.press("Escape");
  await sluice.drop({ "text/plain": `${first!.slow}\n${second!.slow}` });
  await sluice.button("Pause", sluice.row("second.bin")).click();
  await expectState(sluice, "second.bin", "paused");
  await sluice.choose("second.bin", "Move to top");
  await expect(sluice.names()).toHaveText(["second.bin", "first.bin"]);
  // An acknowledged change is on disk, and so is everything before it.
  await sluice.call("updateSettings", { parallel: 3 });

  await sluice.kill();
  await sluice.start();

  await expect(sluice.names()).toHaveText(["second.bin", "first.bin"]);
  await expectState(sluice, "first.bin", "active");
  await expectState(sluice, "second.bin", "paused");
  await sluice.openSettings("Speed");
  await expect(sluice.field("Connections per download")).toHaveValue("2");
});

test("downloads go on when the page crashes, and the page comes back", async ({ sluice, site }) => {
  await sluice.call("add", [{ url: site.put("steady.bin", 4 * MiB).slow, connections: 3 }]);
  await expect(sluice.row("steady.bin")).toBeVisible();
  await sluice.app.evaluate(({ webContents }) => {
    process.kill(webContents.getAllWebContents()[0]!.getOSProcessId(), "SIGKILL");
  });
  const state = () =>
    sluice.app.evaluate(({ webContents }) => {
      const [contents] = webContents.getAllWebContents();
      if (contents!.isCrashed() || contents!.isLoading()) return undefined;
      return contents!.executeJavaScript(`document.querySelector(".row")?.dataset.state`);
    });
  await expect.poll(() => existsSync(sluice.file("steady.bin"))).toBe(true);
  await expect.poll(state).toBe("done");
});
