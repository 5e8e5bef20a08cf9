import { KiB, MiB } from "../../shared/units";
import { auditThemes } from "./support/audit";
import { expect, expectProgress, expectState, test } from "./support/fixtures";
import type { Sluice } from "./support/sluice";

const head = ({ page }: Sluice, name: string) => page.getByRole("columnheader", { name });

test("the table's columns sort, can be chosen, and are remembered", async ({ sluice, site }) => {
  const { page } = sluice;
  await sluice.call("add", [
    { url: site.put("b", 3 * KiB).url, dir: sluice.file("1") },
    { url: site.put("c", KiB).url, dir: sluice.file("2") },
    { url: site.link("a"), dir: sluice.file("3"), paused: true },
  ]);
  await expect(sluice.filter("Done")).toHaveText("Done2");
  await sluice.resize(1200, 600);
  await sluice.button("Table view").click();
  await expect(page.getByRole("columnheader")).toHaveText(
    "Name,Size,Progress,Speed,Time left,State,Host,Folder,Added,Actions".split(","),
  );
  await expect(sluice.row("b").getByRole("gridcell")).toHaveText([
    "b",
    "3.0 KiB",
    "100%",
    "",
    "",
    "Done",
    `127.0.0.1:${site.port}`,
    /^Downloads.1$/,
    /\d/,
    "",
  ]);

  for (const [column, direction, names] of [
    ["Name", "ascending", "abc"],
    ["Size", "descending", "bca"],
    ["Size", "ascending", "cba"],
    ["Folder", "ascending", "bca"],
    ["Folder", "descending", "acb"],
  ] as const) {
    await head(sluice, column).click();
    await expect(head(sluice, column)).toHaveAttribute("aria-sort", direction);
    await expect(page.locator("[aria-sort]")).toHaveCount(1);
    await expect(sluice.names()).toHaveText([...names]);
  }
  await sluice.button("Columns").click();
  await page.getByRole("menuitemcheckbox", { name: "Host" }).click();

  await sluice.quit();
  await sluice.start();
  await expect(head(sluice, "Folder")).toHaveAttribute("aria-sort", "descending");
  await expect(head(sluice, "Host")).toHaveCount(0);
  await expect(sluice.names()).toHaveText(["a", "c", "b"]);
  await head(sluice, "Folder").click();
  await expect(sluice.page.locator("[aria-sort]")).toHaveCount(0);
  await sluice.resize(480, 600);
  await expect(sluice.button("More", sluice.row("a"))).toBeInViewport();
});

test("groups, keys, dragging and problems work in the table", async ({ sluice, site }) => {
  const { page } = sluice;
  const group = "part[1-2].bin";
  site.put("part1.bin", KiB);
  await sluice.button("Table view").click();
  await sluice.paste(`${site.url}/${group}`);
  await sluice.call(
    "add",
    ["a", "b"].map((name) => ({ url: site.link(name), paused: true })),
  );
  await expect(sluice.names()).toHaveText(["a", "b", group, "part2.bin", "part1.bin"]);
  await auditThemes(sluice, "the table");

  await sluice.row("b").dragTo(sluice.row("a"), { targetPosition: { x: 100, y: 4 } });
  await expect(sluice.names().first()).toHaveText("b");
  await expect(sluice.row("part2.bin")).toContainText("was not found");
  await sluice.button("Paste new link").click();
  await expect(sluice.dialog()).toBeVisible();
  await page.keyboard.press("Escape");
  await sluice.choose("a", "Remove from list");
  await sluice.row("b").click();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowLeft");
  await expect(sluice.names()).toHaveText(["b", group]);

  await sluice.call(
    "add",
    Array.from({ length: 2000 }, (_, n) => ({ url: site.link(`f${n}`), paused: true })),
  );
  await expect(page.getByRole("treegrid")).toHaveAttribute("aria-rowcount", "2003");
  await page.keyboard.press("End");
  await expect(sluice.row(group)).toBeInViewport({ ratio: 0.9 });
  await expect(head(sluice, "Name")).toBeInViewport();
  expect(await sluice.names().count()).toBeLessThan(60);
});

test("a sort by progress catches up once the pointer has left", async ({ sluice, site }) => {
  const ids = await sluice.call("add", [
    { url: site.link("idle.bin"), paused: true },
    { url: site.put("busy.bin", 8 * MiB).slow, paused: true, connections: 1 },
  ]);
  await sluice.button("Table view").click();
  await head(sluice, "Progress").click();
  await sluice.button("Resume", sluice.row("busy.bin")).click();
  await expectProgress(sluice, "busy.bin", 2);
  await sluice.call("pause", ids);
  await expectState(sluice, "busy.bin", "paused");
  await expect(sluice.names()).toHaveText(["idle.bin", "busy.bin"]);
  await sluice.filter("All").hover();
  await expect(sluice.names()).toHaveText(["busy.bin", "idle.bin"]);
});
