import { execFileSync } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { needs } from "../support/needs";
import { auditThemes } from "./support/audit";
import { expect, expectState, test } from "./support/fixtures";
import type { Site } from "./support/site";

function make(site: Site, name: string, recipe: string) {
  needs("ffmpeg");
  execFileSync("ffmpeg", [...`-v error -f lavfi -i ${recipe}`.split(" "), join(site.root, name)]);
  return readFileSync(join(site.root, name));
}

test("the player shows that it buffers, and leaves the list in use", async ({
  sluice,
  site,
  serve,
}) => {
  const film = make(
    site,
    "film.webm",
    "testsrc2=size=160x90:rate=2:duration=120 -c:v libvpx -deadline realtime -g 4",
  );
  make(site, "tone.wav", "sine=duration=60:sample_rate=8000");
  const gate = new EventEmitter();
  const opened = once(gate, "open");
  const web = await serve(async (_visit, response) => {
    response.writeHead(200, { "Content-Length": film.length }).write(film.subarray(0, 64));
    await opened;
    response.end(film.subarray(64));
  });
  const [, tone] = await sluice.call("add", [
    { url: `${web.url}/film.webm` },
    { url: site.link("tone.wav") },
  ]);
  const player = sluice.player();
  const media = player.locator("video, audio");
  const time = () => media.evaluate((element: HTMLMediaElement) => element.currentTime);

  await test.step("while nothing has arrived", async () => {
    await sluice.choose("film.webm", "Play");
    await expect(player.getByRole("status")).toHaveText("Buffering…");
    await auditThemes(sluice, "buffering");
  });

  await test.step("a pause in the list is told, and can be taken back", async () => {
    await sluice.choose("film.webm", "Pause");
    await expect(player.getByRole("alert")).toContainText("because the download did");
    await auditThemes(sluice, "playback stopped");
    gate.emit("open");
    await sluice.button("Resume and play").click();
    await expect.poll(time).toBeGreaterThan(0);
    await expect(player.getByRole("status")).toBeEmpty();
    await expect(player.getByRole("alert")).toHaveCount(0);
  });

  await test.step("in a narrow window, with messages above it", async () => {
    await sluice.resize(480, 560);
    await sluice.button("Copy stream link").click();
    await expect(sluice.toasts()).toContainText("copied");
    await auditThemes(sluice, "narrow player");
    const [toasts, panel] = [await sluice.toasts().boundingBox(), await player.boundingBox()];
    expect(toasts!.y + toasts!.height).toBeLessThanOrEqual(panel!.y);
    await expect(sluice.button("Close player")).toBeInViewport({ ratio: 1 });
    await expect(sluice.row("tone.wav")).toBeInViewport();
    await sluice.resize(1040, 700);
  });

  await test.step("Escape closes it after a click on the seek bar, but not from a dialog", async () => {
    await sluice.menu("Keyboard Shortcuts");
    await expect(sluice.dialog()).toBeVisible();
    await sluice.page.keyboard.press("Escape");
    await expect(sluice.dialog()).toHaveCount(0);
    const { width, height } = (await media.boundingBox())!;
    await media.hover();
    await media.click({ position: { x: width * 0.6, y: height - 22 } });
    await expect.poll(time).toBeGreaterThan(60);
    await sluice.page.keyboard.press("Escape");
    await expect(player).toHaveCount(0);
  });

  await test.step("and it ends with its download", async () => {
    await sluice.choose("tone.wav", "Play");
    await expect.poll(time).toBeGreaterThan(0);
    await auditThemes(sluice, "sound");
    const sound = await media.elementHandle();
    await sluice.call("remove", { ids: [tone!], deleteData: false });
    await expect(player).toHaveCount(0);
    expect(await sound.evaluate((element: HTMLMediaElement) => element.paused)).toBe(true);
    await sluice.call("undoRemove", [tone!]);
    await expectState(sluice, "tone.wav", "done");
    await expect(player).toHaveCount(0);
  });
});
