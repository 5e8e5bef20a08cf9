import { KiB, MiB } from "../../shared/units";
import { auditThemes } from "./support/audit";
import { expect, expectFile, expectProgress, expectState, test } from "./support/fixtures";

test("a row gives its percentage, its map, its host and its folder", async ({ sluice, site }) => {
  const row = sluice.row("film.mkv");
  const ids = await sluice.call("add", [
    { url: site.put("film.mkv", 16 * MiB).slow, connections: 4, dir: sluice.file("films") },
  ]);
  await expectProgress(sluice, "film.mkv", 5);
  await expect(row.locator(".chunks rect")).toHaveCount(4);
  await sluice.call("pause", ids);
  await expectState(sluice, "film.mkv", "paused");

  const bar = row.getByRole("progressbar");
  const percent = Number(await bar.getAttribute("aria-valuenow"));
  await expect(row.getByText(`${percent}%`)).toBeVisible();
  const [whole, solid] = await Promise.all([bar.boundingBox(), bar.locator("i").boundingBox()]);
  expect(Math.abs((solid!.width / whole!.width) * 100 - percent)).toBeLessThan(1.5);
  await expect(row).toContainText(`127.0.0.1:${site.port}`);
  await expect(row).toContainText(/Downloads.films/);
  await expect(sluice.button("Play", row)).toBeVisible();
  await expect(row.locator("[class*='play']")).toHaveCount(1);
});

test("what is stuck follows the queue, which can still be dragged", async ({ sluice, site }) => {
  await sluice.call("add", [
    ...["x", "y"].map((name) => ({ url: site.link(name) })),
    ...["a", "b"].map((name) => ({ url: site.link(name), paused: true })),
  ]);
  await expect(sluice.filter("Needs you")).toHaveText("Needs you2");
  await expect(sluice.names()).toHaveText(["a", "b", "x", "y"]);
  await sluice.row("a").dragTo(sluice.row("y"));
  await expect(sluice.names()).toHaveText(["b", "a", "x", "y"]);
  await sluice.row("y").dragTo(sluice.row("b"));
  await expect(sluice.names()).toHaveText(["b", "a", "y", "x"]);
});

test("a download that the schedule holds says until when", async ({ sluice, site }) => {
  const day = new Date(Date.now() + 3 * 86_400_000);
  const rule = { days: [day.getDay()], from: 22 * 60, to: 0, speedLimit: 0 };
  await sluice.call("updateSettings", { schedule: [{ ...rule, action: "run" }] });
  await sluice.paste(site.link("night.bin"));
  const until = `until ${day.toLocaleDateString("en-US", { weekday: "short" })}\\s10:00\\sPM`;
  await expect(sluice.row("night.bin")).toContainText(new RegExp(`schedule ${until}`));
  await expect(sluice.button(new RegExp(`Held ${until}`))).toBeVisible();
});

test("a selection shows its size and its actions, and moves no row", async ({ sluice, site }) => {
  const bar = sluice.page.getByRole("region", { name: "Selection" });
  const list = sluice.page.getByRole("treegrid");
  const later = site.put("c", KiB);
  await sluice.call("add", [
    { url: site.put("a", KiB).url },
    { url: site.put("b", 2 * KiB).url },
    { url: later.url, paused: true },
  ]);
  await expect(sluice.filter("Done")).toHaveText("Done2");
  const boxes = () => Promise.all([list.boundingBox(), sluice.row("a").boundingBox()]);
  const before = await boxes();
  await sluice.row("a").click();
  await sluice.row("b").click({ modifiers: ["ControlOrMeta"] });
  await expect(bar).toContainText("2 selected · 3.0 KiB");
  await expect(sluice.button("Resume selected")).toBeDisabled();
  expect(await boxes()).toEqual(before);

  await list.press("ControlOrMeta+A");
  await expect(bar).toContainText("3 selected · at least 3.0 KiB");
  await sluice.button("Resume selected").click();
  await expectFile(sluice, "c", later.sha256);
  await expect(list).toBeFocused();
  await sluice.button("More for the selection").click();
  await sluice.page.getByRole("menuitem", { name: "Copy link" }).click();
  await expect.poll(async () => (await sluice.clipboard()).split("\n")).toHaveLength(3);
  await sluice.button("Remove selected").click();
  await expect(sluice.toasts()).toContainText("Removed 3 downloads");
  await expect(bar).toBeHidden();
});

test("Search gives the focus back, and never shows a cURL command", async ({ sluice, site }) => {
  const { page } = sluice;
  const search = sluice.field("Search");
  const list = page.getByRole("treegrid");
  await sluice.call("add", [{ url: site.link("first"), paused: true }]);
  await search.fill("long ".repeat(200));
  await expect(page.getByRole("heading", { name: /^Nothing matches “.{32}”$/ })).toBeVisible();
  await search.press("Escape");
  await expect(search).toHaveValue("");
  await expect(list).toBeFocused();
  await search.fill("fir");
  await search.press("Enter");
  await expect(list).toBeFocused();
  await expect(search).toHaveValue("fir");

  const file = site.put("members.bin", KiB);
  await search.fill("");
  await sluice.paste(`curl '${site.link("cookie/members.bin")}' \\\n  -H 'Cookie: visit=42'`);
  await expectFile(sluice, "members.bin", file.sha256);
  await expect(search).toHaveValue("");
  await expect(sluice.names()).toHaveCount(2);
  await expect(page.locator("body")).not.toContainText("visit=42");
});

test("under a filter, a group's Pause and Resume reach all of it", async ({ sluice, site }) => {
  const name = "part[1-3].bin";
  const group = sluice.row(name);
  for (const n of [1, 2, 3]) site.put(`part${n}.bin`, 16 * MiB);
  await sluice.call("updateSettings", { parallel: 1, connections: 1 });
  await sluice.paste(`${site.url}/slow/${name}`);
  await sluice.filter("Active").click();
  await expect(group).toContainText("1 shown");
  await expect(group).toContainText(/\d%/);
  await sluice.button("Pause", group).click();
  await expect(sluice.filter("Paused")).toHaveText("Paused3");

  await sluice.filter("All").click();
  await sluice.field("Search").fill("part2");
  await sluice.button("Resume", group).click();
  await expect(sluice.filter("Waiting")).toHaveText("Waiting2");

  await sluice.field("Search").fill("");
  await sluice.filter("Active").click();
  await sluice.choose(name, "Pause");
  await expect(sluice.filter("Paused")).toHaveText("Paused3");
});

test("at 480 px both views show a problem in full, and filter", async ({ sluice, site }) => {
  const { page } = sluice;
  const checksum = { algorithm: "sha256", hex: "0".repeat(64) } as const;
  await sluice.call("add", [
    { url: site.put("damaged.bin", KiB).url, checksum },
    { url: site.put("notes.pdf", KiB).url },
    { url: site.link("film.mkv"), paused: true },
  ]);
  await expectState(sluice, "damaged.bin", "failed");
  await expectState(sluice, "notes.pdf", "done");
  await auditThemes(sluice, "the list");
  await sluice.resize(480, 600);
  await sluice.row("film.mkv").click();

  for (const layout of ["stacked", "table"]) {
    const list = page.locator(`.list[data-layout="${layout}"]`);
    await expect.poll(async () => (await list.boundingBox())!.width).toBeGreaterThan(460);
    const message = sluice.row("damaged.bin").getByText(/does not match/);
    await expect(message).toBeInViewport({ ratio: 1 });
    expect(await message.evaluate((it) => it.scrollWidth - it.clientWidth)).toBe(0);
    const button = sluice.button("Start over", sluice.row("damaged.bin"));
    await expect(button).toBeInViewport({ ratio: 1 });
    const gapBelow = async () => {
      const [above, below] = await Promise.all(
        ["damaged.bin", "notes.pdf"].map((name) => sluice.row(name).boundingBox()),
      );
      return Math.abs(below!.y - above!.y - above!.height);
    };
    await expect.poll(gapBelow).toBeLessThan(1);
    // A plain row that outgrew its estimate would have the whole list laid out again as it scrolls.
    const plain = sluice.row("film.mkv");
    const estimate = await list.evaluate((it) => it.style.getPropertyValue("--row-height"));
    await expect(plain).toHaveCSS("height", estimate);
    await expect(sluice.button("Select none")).toBeInViewport({ ratio: 1 });
    await auditThemes(sluice, `${layout} at 480 px`);
    await sluice.button("Table view").click();
  }

  await sluice.filter("Needs you").click();
  await expect(sluice.names()).toHaveText(["damaged.bin"]);
  await sluice.button("Categories").click();
  await page.getByRole("menuitemradio", { name: "Documents" }).click();
  await expect(sluice.names()).toHaveText(["notes.pdf"]);
});
