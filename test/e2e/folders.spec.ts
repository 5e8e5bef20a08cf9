import { readdirSync, readFileSync, statSync, utimesSync } from "node:fs";
import { join, sep } from "node:path";
import { KiB } from "../../shared/units";
import { auditThemes } from "./support/audit";
import { test as base, expect, expectState } from "./support/fixtures";
import { type Site, startSite } from "./support/site";
import type { Sluice } from "./support/sluice";

const test = base.extend({
  // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from the pattern.
  async site({}, provide) {
    const site = await startSite({
      more: () => "autoindex on; location /pub/locked/ { return 403; }",
    });
    await provide(site);
    await site.stop();
  },
});

/** A file that changed within the second of its download could not be told from a newer one. */
function publish(site: Site, ...paths: string[]) {
  for (const path of paths) utimesSync(site.put(`pub/${path}`, 2 * KiB).path, 1e9, 1e9);
}

const saved = (sluice: Sluice) =>
  readdirSync(sluice.file("pub"), { recursive: true, encoding: "utf8" })
    .filter((path) => statSync(join(sluice.file("pub"), path)).isFile())
    .map((path) => path.replaceAll(sep, "/"))
    .sort();

const item = ({ page }: Sluice, name: RegExp) => page.getByRole("treeitem", { name });

test("a folder is ticked in a tree, checked again and chosen anew", async ({ sluice, site }) => {
  const { page } = sluice;
  publish(site, "read me.txt", "iso/a.iso", "iso/b.iso", "old/c.iso");
  await sluice.paste(site.link("pub/"));
  await expect(sluice.dialog("Files in pub")).toContainText("4 of 4 files · 8.0 KiB");
  await expect(item(sluice, /^iso/)).toContainText("2 files4.0 KiB");

  // Into the tree, open iso, untick b.iso and then old.
  const keys = ["ArrowDown", "ArrowRight", "ArrowDown", "ArrowDown", "Space", "ArrowDown", "Space"];
  for (const key of keys) await page.keyboard.press(key);
  await expect(item(sluice, /^iso/)).toHaveAttribute("aria-checked", "mixed");
  await auditThemes(sluice, "a folder's tree");
  await sluice.button("Download 2 files").click();
  await expectState(sluice, "pub", "done");
  expect(saved(sluice)).toEqual(["iso/a.iso", "read me.txt"]);
  await expect(sluice.row("pub")).toContainText("2 files");
  await expect(sluice.row("a.iso")).toContainText("iso/a.iso");
  await expect(sluice.filter("All")).toHaveText("All2");

  await sluice.button("Check for new files").click();
  await expect(sluice.toasts()).toContainText("No new files in pub");
  publish(site, "iso/d.iso", "old/e.iso");
  await sluice.button("Check for new files").click();
  await expect(sluice.toasts()).toContainText("1 new or changed file in pub");

  await sluice.choose("pub", "Choose files…");
  await expect(sluice.dialog()).toContainText("3 of 6 files");
  await item(sluice, /^old/).locator(".tree-box").click();
  await sluice.button("Choose 5 files").click();
  await expect(sluice.filter("Done")).toHaveText("Done5");
  expect(saved(sluice)).not.toContain("iso/b.iso");
});

test("a filter decides what is fetched, and a refused folder is told", async ({ sluice, site }) => {
  publish(site, "notes.txt", "iso/a.iso", "iso/a.txt", "locked/x.iso");
  await sluice.paste(site.link("pub/"));
  await expect(sluice.dialog()).toContainText("locked could not be listed");
  await sluice.field("Filter").fill(".iso");
  await expect(sluice.page.getByRole("treeitem")).toHaveText([/^iso/, /^a\.iso/]);
  await sluice.button("Download 1 file").click();
  await expectState(sluice, "pub", "done");
  expect(saved(sluice)).toEqual(["iso/a.iso"]);

  await sluice.choose("pub", "Choose files…");
  await expect(sluice.dialog()).toContainText("1 of 3 files");
  await sluice.field("Select all").check();
  await sluice.button("Choose 3 files").click();
  await expect(sluice.row("pub")).toContainText("locked could not be listed");
  await expect(sluice.filter("Needs you")).toHaveText("Needs you1");
  await auditThemes(sluice, "a folder with a problem");
  await expect(sluice.button("Try again", sluice.row("pub"))).toBeVisible();
});

test("Download works before the listing ends, and an index can be saved", async ({
  sluice,
  serve,
}) => {
  const index = (path: string, ...names: string[]) =>
    `<html><title>Index of ${path}</title><h1>Index of ${path}</h1><pre><a href="../">../</a>\n` +
    names.map((name) => `<a href="${name}">${name}</a>\n`).join("");
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  const web = await serve(async ({ path: url }, response) => {
    if (url === "/pub/late/") await released;
    if (!url.endsWith("/")) return void response.end(url);
    response.setHeader("Content-Type", "text/html");
    response.end(url === "/pub/" ? index(url, "late/", "a.txt") : index(url, "b.txt"));
  });
  await sluice.paste(`${web.url}/pub/`);
  await expect(item(sluice, /a\.txt/)).toBeVisible();
  await expect(sluice.dialog()).toContainText("Still listing");
  await sluice.button("Download").click();
  await expect(sluice.row("pub")).toContainText("1 of 1 file");
  await expect(sluice.row("pub")).toContainText("Finding files…");
  release();
  await expectState(sluice, "pub", "done");
  expect(saved(sluice)).toEqual(["a.txt", "late/b.txt"]);

  await sluice.paste(`${web.url}/other/`);
  await sluice.button("Save the page", sluice.dialog()).click();
  await expect(sluice.filter("Done")).toHaveText("Done3");
  const page = readdirSync(sluice.downloadDir).find((name) => name !== "pub");
  expect(readFileSync(sluice.file(page!), "utf8")).toContain("Index of /other/");
});
