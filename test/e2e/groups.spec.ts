import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { KiB } from "../../shared/units";
import { auditThemes } from "./support/audit";
import { expect, expectState, test } from "./support/fixtures";
import { answerPicker, intercept, watchNotifications } from "./support/system";

test("a pattern is one row, which leads to its problems", async ({ sluice, site }) => {
  const { page } = sluice;
  const name = "part[1-3].bin";
  const group = sluice.row(name);
  for (const n of [1, 3]) site.put(`part${n}.bin`, KiB);
  await sluice.paste(`${site.url}/${name}`);
  await expect(group).toContainText("2 of 3 files");
  await expect(group).toHaveAttribute("aria-selected", "true");
  await expect(sluice.names()).toHaveText([name, "part2.bin", "part1.bin", "part3.bin"]);
  await expect(sluice.filter("All")).toHaveText("All3");

  await page.keyboard.press("ArrowRight");
  await expect(sluice.row("part2.bin")).toHaveAttribute("aria-selected", "true");
  await expect(sluice.row("part2.bin")).toHaveAttribute("aria-level", "2");
  await sluice.choose(name, "Details");
  await expect(page.getByRole("tabpanel")).toContainText("2 done · 1 with a problem");
  await auditThemes(sluice, "a group");
  await sluice.row("part1.bin").click();
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ArrowLeft");
  await expect(group).toHaveAttribute("aria-expanded", "false");
  await expect(sluice.names()).toHaveText([name]);

  await sluice.button("1 problem").click();
  await expect(sluice.names()).toHaveText([name, "part2.bin"]);
  site.put("part2.bin", KiB);
  await sluice.choose(name, "Try again");
  await sluice.filter("All").click();
  await expectState(sluice, name, "done");
  await expect(group).toContainText("3.0 KiB");

  const elsewhere = join(sluice.home, "elsewhere");
  await answerPicker(sluice, elsewhere);
  await sluice.choose(name, "Change folder…");
  for (const n of [1, 2, 3])
    await expect.poll(() => existsSync(join(elsewhere, `part${n}.bin`))).toBe(true);
});

test("commands reach a whole group, or what a search shows of it", async ({ sluice, site }) => {
  const { page } = sluice;
  const name = "holiday…";
  const group = sluice.row(name);
  const links = Array.from({ length: 20 }, (_, n) => site.put(`holiday-${n + 10}.jpg`, KiB).url);
  await sluice.call("add", [{ url: site.link("alone"), paused: true }]);
  await sluice.paste(links.join("\n"));
  await sluice.button("Add paused").click();
  await expect(sluice.names()).toHaveText(["alone", name]);

  await group.dragTo(sluice.row("alone"), { targetPosition: { x: 200, y: 5 } });
  await expect(sluice.names()).toHaveText([name, "alone"]);
  await sluice.button("Show files").click();
  await expect(page.getByRole("treegrid")).toHaveAttribute("aria-rowcount", "22");
  await page.keyboard.press("Alt+ArrowDown");
  await expect(sluice.names().first()).toHaveText("alone");
  await sluice.button("Hide files").click();

  await sluice.field("Search").fill("holiday-2");
  await expect(group).toContainText("10 shown");
  await sluice.choose(name, "Remove from list");
  await sluice.field("Search").fill("");
  await expect(group).toContainText("0 of 10 files");
  await sluice.button("Undo").click();
  await expect(group).toContainText("0 of 20 files");
  await sluice.choose(name, "Remove from list");
  await expect(sluice.toasts()).toContainText(`Removed ${name}`);
  await expect(sluice.names()).toHaveText(["alone"]);
  await sluice.button("Undo").click();

  const filePath = join(sluice.home, "list.txt");
  await intercept(sluice, "dialog", "showSaveDialog", { canceled: false, filePath });
  await sluice.choose(name, "Export links…");
  await expect(sluice.toasts()).toContainText("Exported 20 links");
  expect(readFileSync(filePath, "utf8").trim().split("\n")).toEqual(links);

  await sluice.choose(name, "Edit options…");
  await sluice.field("Speed limit").fill("2M");
  await sluice.button("Save").click();
  await sluice.field("Search").fill("holiday-29");
  await sluice.choose("holiday-29.jpg", "Details");
  await expect(page.getByRole("tabpanel")).toContainText("2.0 MiB/s");
  await sluice.field("Search").fill("");

  const notifications = await watchNotifications(sluice);
  await sluice.button("Resume", group).dispatchEvent("click");
  await expect.poll(notifications).toEqual([`${name} finished: 20 files`]);
});

test("arguments, a Metalink and a page's links make groups", async ({ stopped: sluice, site }) => {
  const put = (folder: string) =>
    [..."abcde"].map((name) => site.put(`${folder}/${name}.bin`, KiB).url);
  const from = (folder: string) => `Files from 127.0.0.1:${site.port}/${folder}`;
  await sluice.start(...put("given"));
  await expect(sluice.row(from("given"))).toContainText("5 files");

  const metalink = join(sluice.home, "album.meta4");
  const files = ["one/x.bin", "two/y.bin"].map(
    (path) => `<file name="${path}"><url>${site.put(path, KiB).url}</url></file>`,
  );
  writeFileSync(
    metalink,
    `<metalink xmlns="urn:ietf:params:xml:ns:metalink">${files.join("")}</metalink>`,
  );
  await sluice.drop({}, [metalink]);
  await expectState(sluice, "album", "done");
  await expect(sluice.row("y.bin")).toContainText("two/y.bin");

  const anchors = put("linked").map((url) => `<a href="${url}">file</a>`);
  await sluice.paste(
    site.put("page.html", `<!doctype html><title>Files</title>${anchors.join("")}`).url,
  );
  await sluice.field("Select all").check();
  await sluice.button("Download 5 files").click();
  await expect(sluice.row(from("linked"))).toContainText("5 files");
});
