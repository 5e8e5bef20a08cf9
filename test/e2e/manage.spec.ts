import { existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { KiB, MiB } from "../../shared/units";
import {
  expect,
  expectFile,
  expectProgress,
  expectState,
  progressOf,
  test,
} from "./support/fixtures";
import type { Site } from "./support/site";
import type { Sluice } from "./support/sluice";
import { answerPicker, intercept } from "./support/system";

async function addPaused(sluice: Sluice, site: Site, ...names: string[]) {
  await sluice.call(
    "add",
    names.map((name) => ({ url: site.link(name), paused: true })),
  );
  await expect(sluice.row(names.at(-1)!)).toBeVisible();
}

test("filters count, search narrows, and the sort is remembered", async ({ sluice, site }) => {
  await addPaused(sluice, site, "part10.rar", "film.mkv", "part9.rar");
  await sluice.paste(site.put("Notes.pdf", KiB).url);
  await expect(sluice.filter("Done")).toHaveText("Done1");
  await expect(sluice.filter("Paused")).toHaveText("Paused3");

  await sluice.filter("Archives").click();
  await expect(sluice.names()).toHaveText(["part10.rar", "part9.rar"]);
  await sluice.menu("Search");
  await expect(sluice.field("Search")).toBeFocused();
  await sluice.page.keyboard.type("film");
  await expect(sluice.page.getByText("Nothing matches “film”")).toBeVisible();
  await sluice.button("Show all downloads").click();

  await sluice.button("Queue order").click();
  await sluice.page.getByRole("menuitemradio", { name: "Name" }).click();
  const byName = ["film.mkv", "Notes.pdf", "part9.rar", "part10.rar"];
  await expect(sluice.names()).toHaveText(byName);
  await sluice.quit();
  await sluice.start();
  await expect(sluice.names()).toHaveText(byName);
});

test("rows are selected, dragged, removed and brought back", async ({ sluice, site }) => {
  await addPaused(sluice, site, "a", "b", "c", "d");
  await sluice.row("d").dragTo(sluice.row("a"), { targetPosition: { x: 200, y: 5 } });
  await expect(sluice.names()).toHaveText(["d", "a", "b", "c"]);

  await sluice.row("a").click();
  await sluice.row("c").click({ modifiers: ["Shift"] });
  await sluice.row("b").click({ modifiers: ["ControlOrMeta"] });
  await expect(sluice.page.getByText("2 selected")).toBeVisible();
  await sluice.choose("c", "Remove from list");
  await expect(sluice.names()).toHaveText(["d", "b"]);
  await sluice.button("Undo").click();
  await expect(sluice.names()).toHaveText(["d", "a", "b", "c"]);
});

test("everything in the list works by keyboard", async ({ sluice, site }) => {
  const press = async (...keys: string[]) => {
    for (const key of keys) await sluice.page.keyboard.press(key);
  };
  const file = site.put("c", KiB);
  await addPaused(sluice, site, "a", "b", "c");
  await expect(sluice.page.getByRole("treegrid")).toBeFocused();

  await press("End", "Alt+ArrowUp");
  await expect(sluice.names()).toHaveText(["a", "c", "b"]);
  await expect(sluice.row("c")).toHaveCSS("outline-style", "solid");
  await press("ControlOrMeta+C");
  await expect.poll(sluice.clipboard).toBe(file.url);
  await press("F2");
  await expect(sluice.field("Name")).toBeFocused();
  await sluice.page.keyboard.type("renamed\n");
  await expect(sluice.page.getByRole("treegrid")).toBeFocused();
  await press("Space");
  await expectFile(sluice, "renamed", file.sha256);

  await press("Home", "Shift+F10");
  await expect(sluice.page.getByRole("menu")).toBeFocused();
  await press("End", "Enter");
  await expect(sluice.names()).toHaveText(["b", "renamed"]);
  await expect(sluice.page.getByRole("treegrid")).toBeFocused();
  await press("ControlOrMeta+A", "Delete");
  await expect(sluice.toasts()).toContainText("Removed 2 downloads");
  await press("ControlOrMeta+Z");
  await expect(sluice.names()).toHaveText(["b", "renamed"]);
});

test("the focus stays in the list as a row's controls come and go", async ({ sluice, site }) => {
  const file = site.put("a.bin", 4 * MiB);
  await sluice.call("add", [{ url: file.slow, paused: true, connections: 2 }]);
  await sluice.button("Resume").press("Enter");
  await expect(sluice.button("Pause")).toBeFocused();
  await expectFile(sluice, "a.bin", file.sha256);
  await expect(sluice.page.getByRole("treegrid")).toBeFocused();
});

test("Start now passes the limit; Pause all and Resume all reach every row", async ({
  sluice,
  site,
}) => {
  await sluice.call("updateSettings", { parallel: 1, connections: 1 });
  await sluice.paste(["a.bin", "b.bin"].map((name) => site.put(name, 32 * MiB).slow).join("\n"));
  await expect(sluice.row("b.bin")).toContainText("Queued");
  await sluice.choose("b.bin", "Start now");
  await expect(sluice.filter("Active")).toHaveText("Active2");
  await sluice.button("Pause all").click();
  await expect(sluice.filter("Paused")).toHaveText("Paused2");
  await sluice.menu("Resume All");
  await expectState(sluice, "a.bin", "active");
  await expect(sluice.button("Resume all")).toBeDisabled();
});

test("a new name, folder, link and header cost no progress", async ({ sluice, site }) => {
  const file = site.put("big.bin", 16 * MiB);
  await sluice.call("add", [{ url: file.slow, connections: 2 }]);
  await expectProgress(sluice, "big.bin", 10);
  await sluice.choose("big.bin", "Rename…");
  await sluice.enter("Name", "kept.bin");
  const folder = join(sluice.home, "moved");
  await answerPicker(sluice, folder);
  await sluice.choose("kept.bin", "Change folder…");
  await expect.poll(() => readdirSync(sluice.downloadDir)).toEqual([]);
  await expectState(sluice, "kept.bin", "active");
  expect(await progressOf(sluice, "kept.bin")).toBeGreaterThanOrEqual(10);

  await sluice.choose("kept.bin", "Edit link and options…");
  await sluice.field("Link").fill(site.link("cookie/big.bin"));
  await sluice.field("Headers").fill("no colon");
  await sluice.button("Save").click();
  await expect(sluice.dialog().getByRole("alert")).toContainText("is not a header");
  await sluice.field("Headers").fill("Cookie: visit=42");
  await sluice.button("Save").click();
  await expectFile(sluice, "kept.bin", file.sha256, join(folder, "kept.bin"));
  await expect(sluice.row("kept.bin").locator(".row-notice")).toHaveCount(0);
});

test("finished files go to the trash, show as missing, and are exported", async ({
  sluice,
  site,
}) => {
  const trashed = await intercept(sluice, "shell", "trashItem");
  const [a, b] = ["a.bin", "b.bin"].map((name) => site.put(name, KiB));
  await sluice.paste(`${a!.url} ${b!.url}`);
  await expect(sluice.filter("Done")).toHaveText("Done2");

  const filePath = join(sluice.home, "list.csv");
  await intercept(sluice, "dialog", "showSaveDialog", { canceled: false, filePath });
  await sluice.menu("Export List…");
  await expect(sluice.toasts()).toContainText("Exported 2 links to list.csv");
  expect(readFileSync(filePath, "utf8")).toContain(b!.url);

  renameSync(sluice.file("b.bin"), join(sluice.home, "b.bin"));
  await sluice.choose("a.bin", "Delete with file");
  await expectState(sluice, "b.bin", "missing");
  await sluice.button("Download again").click();
  await expectFile(sluice, "b.bin", b!.sha256);
  await expect.poll(trashed).toEqual([sluice.file("a.bin")]);

  await sluice.menu("Clear Finished");
  await expect(sluice.names()).toHaveCount(0);
  expect(existsSync(sluice.file("b.bin"))).toBe(true);
});

test("the inspector shows chunks, connections, redirects and history", async ({ sluice, site }) => {
  const { page } = sluice;
  const file = site.put("movie.bin", 64 * MiB);
  await sluice.call("add", [{ url: site.link("moved/movie.bin"), connections: 4 }]);
  await sluice.row("movie.bin").dblclick();
  await expect(page.locator(".chunk-map .head")).toHaveCount(4);
  await expect(page.locator(".chunk-map .full").first()).toBeVisible();
  await expect(page.getByText(/peak .+\/s/)).toBeVisible();

  await page.getByRole("tab", { name: "Connections" }).click();
  await expect(page.getByRole("list", { name: "Connections" }).getByRole("listitem")).toHaveCount(
    4,
  );
  await expect(page.getByRole("list", { name: "Redirects" })).toContainText(file.slow);
  await page.getByRole("tab", { name: "History" }).click();
  await expect(page.getByRole("tabpanel")).toContainText("Added.");
  await sluice.choose("movie.bin", "Edit link and options…");
  await sluice.enter("Link", file.slow);
  await expect(page.getByRole("tabpanel")).toContainText("The link was replaced.");
});

test("a finished file is verified again", async ({ sluice, site }) => {
  const file = site.put("disc.iso", MiB);
  await sluice.paste(file.url);
  await expectState(sluice, "disc.iso", "done");
  await sluice.filter("Done").click();
  await sluice.menu("Details");
  await sluice.page.getByRole("tab", { name: "Checksum" }).click();
  await sluice.button("Verify").click();
  await expect(sluice.page.getByRole("tabpanel")).toContainText(file.sha256);
  await sluice.enter("Compare with", "0".repeat(64));
  await expect(sluice.page.getByText("The file does not match")).toBeVisible();
  await expect(sluice.page.getByText("Not verified")).toBeVisible();
  await sluice.enter("Compare with", file.sha256);
  await expect(sluice.page.getByText("The file matches its checksum.")).toBeVisible();
});

test("categories can be edited, and have folders when asked", async ({ sluice, site }) => {
  const file = site.put("film.srt", KiB);
  await sluice.openSettings("Categories");
  await expect(sluice.field("Sort downloads into folders")).not.toBeChecked();
  await sluice.field("Sort downloads into folders").check();
  await sluice.button("Add category").click();
  const name = sluice.field("Category name").last();
  await name.fill("Video");
  await name.press("Enter");
  await expect(sluice.dialog().getByRole("alert")).toContainText("a name of its own");
  await name.fill("Subtitles");
  await name.press("Enter");
  await sluice.enter("File types of Subtitles", "*.SRT, .vtt");
  await sluice.enter("Folder of Subtitles", "Subs");
  await sluice.button("Close").click();

  await sluice.paste(file.url);
  await expectFile(sluice, "film.srt", file.sha256, sluice.file("Subs", "film.srt"));
  await expect(sluice.filter("Subtitles")).toHaveText("Subtitles1");
});
