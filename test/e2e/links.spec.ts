import { once } from "node:events";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildBinary } from "plist";
import { KiB, MiB } from "../../shared/units";
import { expect, expectFile, expectState, test } from "./support/fixtures";
import { answerPicker } from "./support/system";

test("links in pasted prose and in a cURL command start at once", async ({ sluice, site }) => {
  const [a, b, c] = ["a.bin", "b.bin", "c.bin"].map((name) => site.put(name, 10 * KiB));
  await sluice.paste(`Get ${a!.url}, and also (${b!.url}).`);
  await expectFile(sluice, "a.bin", a!.sha256);
  await expectFile(sluice, "b.bin", b!.sha256);

  await sluice.paste(
    `curl '${site.link("cookie/c.bin")}' \\\n  -H 'accept: */*' \\\n  -b 'visit=42'`,
  );
  await expectFile(sluice, "c.bin", c!.sha256);

  await sluice.paste("nothing to see");
  await expect(sluice.toasts()).toContainText("There is no link in that");
});

test("the Add dialog takes a name, a folder, a checksum and a mirror", async ({ sluice, site }) => {
  const file = site.put("release.tar", MiB);
  const folder = join(sluice.home, "elsewhere");
  await answerPicker(sluice, folder);
  await sluice.copy(file.slow);
  await sluice.menu("Add Links…");
  await expect(sluice.field("Links")).toHaveValue(file.slow);
  await sluice.page.keyboard.press("Backspace");
  await expect(sluice.button("Download")).toBeDisabled();
  await sluice.field("Links").fill(file.url);
  await expect(sluice.field("Name")).toHaveAttribute("placeholder", "release.tar");
  await sluice.field("Name").fill("mine.tar");
  await sluice.button("Choose…").click();
  await expect(sluice.field("Folder")).toHaveValue(folder);
  await sluice.page.getByText("More options").click();
  await sluice.field("Mirrors").fill(file.slow);

  await sluice.enter("Checksum", "abc123abc123abc123");
  await expect(sluice.dialog().getByRole("alert")).toContainText("hex digits");
  await sluice.enter("Checksum", `${file.sha256.toUpperCase()}  release.tar`);
  await expectFile(sluice, "mine.tar", file.sha256, join(folder, "mine.tar"));

  await sluice.button("Details").click();
  await sluice.page.getByRole("tab", { name: "Connections" }).click();
  await expect(sluice.page.getByRole("list", { name: "Sources" })).toContainText(file.slow);
  await sluice.page.getByRole("tab", { name: "Checksum" }).click();
  await expect(sluice.page.getByText("The file matches its checksum.")).toBeVisible();
});

test("a pattern is previewed, and can be added paused", async ({ sluice, site }) => {
  await sluice.button("Add").click();
  await sluice.field("Links").fill(`${site.url}/part[01-12].rar`);
  await expect(sluice.dialog()).toContainText("12 of 12 selected");
  await sluice.page.getByRole("checkbox", { name: /^part02\.rar/ }).uncheck();
  await sluice.button("Add paused").click();
  await expect(sluice.filter("Paused")).toHaveText("Paused11");
  await expect(sluice.names().first()).toHaveText("part[01-12].rar");
  await expect(sluice.names().nth(2)).toHaveText("part03.rar");
  expect(site.requests()).toEqual([]);
});

test("a dragged selection opens a picker that filters and explains", async ({ sluice, site }) => {
  const names = ["one.pdf", "two.pdf", "three.pdf", "a.jpg", "b.jpg", "c.jpg"];
  const files = names.map((name) => site.put(name, KiB));
  await sluice.paste(files[0]!.url);
  await expectState(sluice, "one.pdf", "done");

  const links = [
    ...files.map(({ url }) => url),
    "magnet:?xt=urn:btih:abc",
    "rsync://127.0.0.1/x.zip",
  ];
  await sluice.drop({ "text/html": links.map((url) => `<a href="${url}">file</a>`).join(" ") });
  await expect(sluice.dialog()).toContainText("5 of 6 selected");
  await expect(
    sluice.page.getByRole("checkbox", { name: /one\.pdf Already downloaded/ }),
  ).not.toBeChecked();
  await expect(sluice.page.getByRole("list", { name: "Skipped" })).toContainText(
    /magnet:.*BitTorrent.*rsync:.*unsupported/,
  );

  await sluice.field("Filter").fill("PDF");
  await sluice.button("Download 2 files").click();
  await expect(sluice.filter("Done")).toHaveText("Done3");
  expect(readdirSync(sluice.downloadDir).toSorted()).toEqual(["one.pdf", "three.pdf", "two.pdf"]);
});

test("a repeated link is pointed out before it is fetched again", async ({ sluice, site }) => {
  const { url } = site.put("twice.bin", KiB);
  await sluice.paste(url);
  await expectState(sluice, "twice.bin", "done");
  await sluice.paste(url);
  await expect(sluice.dialog()).toContainText("Already downloaded");
  await sluice.button("Show it").click();
  await expect(sluice.row("twice.bin")).toHaveAttribute("aria-selected", "true");
  await sluice.paste(url);
  await sluice.button("Download").click();
  await expect(sluice.filter("Done")).toHaveText("Done2");
});

test("files of links are dropped, imported, and refused when too large", async ({
  sluice,
  site,
}) => {
  const [a, b, c] = ["a.bin", "b.bin", "c.bin"].map((name) => site.put(name, KiB));
  const write = (name: string, content: string | Buffer) => {
    writeFileSync(join(sluice.home, name), content);
    return join(sluice.home, name);
  };
  await sluice.drop({}, [
    write("list.txt", Buffer.from(`\ufeffMy links\r\n${a!.url}\r\n`, "utf16le")),
  ]);
  await expectFile(sluice, "a.bin", a!.sha256);

  await answerPicker(sluice, write("export.csv", `Title;URL\nSecond;${b!.url}\n`));
  await sluice.menu("Import…");
  await expectFile(sluice, "b.bin", b!.sha256);

  await sluice.drop({}, [write("c.webloc", Buffer.from(buildBinary({ URL: c!.url })))]);
  await expectFile(sluice, "c.bin", c!.sha256);

  await sluice.drop({}, [write("huge.txt", Buffer.alloc(33 * MiB, "a"))]);
  await expect(sluice.dialog()).toContainText(/huge\.txt.*32 MiB/);
});

test("arguments start the app, or reach the one that runs", async ({ stopped: sluice, site }) => {
  const [a, b, c] = ["a.bin", "b.bin", "c.bin"].map((name) => site.put(name, KiB));
  await sluice.start(a!.url);
  await expectFile(sluice, "a.bin", a!.sha256);

  writeFileSync(join(sluice.home, "more.txt"), c!.url);
  const [code] = await once(await sluice.spawn(b!.url, "more.txt"), "exit");
  expect(code).toBe(0);
  await expectFile(sluice, "b.bin", b!.sha256);
  await expectFile(sluice, "c.bin", c!.sha256);
});

test("copied file links are offered only once watching is on", async ({ sluice, site }) => {
  const file = site.put("song.mp3", KiB);
  await sluice.copy(site.link("before.zip"));
  await sluice.openSettings("General");
  await expect(sluice.field("Watch the clipboard")).not.toBeChecked();
  await sluice.field("Watch the clipboard").check();
  await sluice.page.keyboard.press("Escape");
  await sluice.call("wake");

  await sluice.copy(`${site.link("article.html")} ${file.url}`);
  await expect(sluice.toasts()).toHaveText(/^Copied: song\.mp3Download$/);
  expect(existsSync(sluice.file("song.mp3"))).toBe(false);
  await sluice.button("Download", sluice.toasts()).click();
  await expectFile(sluice, "song.mp3", file.sha256);
});

test("ten thousand links are pasted, scrolled, searched and restored", async ({ sluice, site }) => {
  await sluice.paste(Array.from({ length: 10_000 }, (_, n) => site.link(`f${n}.bin`)).join("\n"));
  await expect(sluice.button("Download 10,000 files")).toBeVisible();
  await sluice.button("Add paused").click();
  await expect(sluice.filter("All")).toHaveText("All10,000");
  await sluice.quit();
  await sluice.start();

  await sluice.button("Show files").click();
  await sluice.page.keyboard.press("End");
  await expect(sluice.row("f9999.bin")).toBeInViewport();
  expect(await sluice.names().count()).toBeLessThan(40);
  await sluice.field("Search").fill("f4242.");
  await expect(sluice.names()).toHaveText([/^Files from/, "f4242.bin"]);
});
