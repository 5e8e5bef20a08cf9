import { once } from "node:events";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { KiB, MiB } from "../../shared/units";
import { auditThemes } from "./support/audit";
import { expect, expectFile, expectProgress, test } from "./support/fixtures";
import { startSite } from "./support/site";
import type { Sluice } from "./support/sluice";
import { intercept, pretendProgram } from "./support/system";

const TRACKERS = "&tr=udp%3A%2F%2Ftracker.test%3A80".repeat(12);
const magnet = (name: string) => `magnet:?xt=urn:btih:${"ab".repeat(20)}&dn=${name}${TRACKERS}`;
const LINK_FIELD = "Link or “Copy as cURL” command";

/** Gives the system an app for all but eD2k links, and returns a function that lists what it got. */
async function pretendApp(sluice: Sluice) {
  await sluice.app.evaluate(({ app }) => {
    app.getApplicationNameForProtocol = (url) => (url.startsWith("ed2k") ? "" : "Transmission");
  });
  if (process.platform !== "linux") return intercept(sluice, "shell", "openExternal");
  const list = join(sluice.home, "handed");
  writeFileSync(list, "");
  pretendProgram(sluice, "xdg-open", `printf '%s\\n' "$1" >> "${list}"`);
  await sluice.app.evaluate((_electron, path) => void (process.env.PATH = path), sluice.env.PATH);
  return async () => readFileSync(list, "utf8").split("\n").slice(0, -1);
}

test("a link for another app is named as such, and handed over on a click", async ({ sluice }) => {
  const handed = await pretendApp(sluice);
  const item = (text: string) => sluice.dialog().getByRole("listitem").filter({ hasText: text });

  await test.step("pasted", async () => {
    await sluice.paste(magnet("Atlas+2026"));
    await expect(sluice.dialog("Sluice cannot download this link")).toContainText("BitTorrent");
    await expect(sluice.button("Open in Transmission", item("Atlas 2026"))).toBeVisible();
    await auditThemes(sluice, "a magnet");
    expect(await handed()).toEqual([]);
    await sluice.button("Open in Transmission").click();
    await expect(sluice.dialog()).toHaveCount(0);
    expect(await handed()).toEqual([magnet("Atlas+2026")]);
  });

  await test.step("dropped, pasted and on the command line, in one dialog", async () => {
    await sluice.drop({
      "text/plain": "ed2k://|file|coast.iso|1024|31D6CFE0D16AE931B73C59D7E0C089C0|/",
    });
    await expect(item("coast.iso")).toContainText("No app on this computer");
    await sluice.drop({ "text/uri-list": "smb://nas.test/share/tool.exe" });
    await sluice.paste("ed2k://|file|hills.iso|1024|31D6CFE0D16AE931B73C59D7E0C089C1|/");
    await expect(item("hills.iso")).toBeVisible();
    await once(await sluice.spawn(magnet("Rivers")), "exit");
    await expect(sluice.button("Open in Transmission", item("Rivers"))).toBeVisible();
    await expect(sluice.page.locator(".backdrop")).toHaveCount(1);
    await expect(item("tool.exe")).toContainText("unsupported");
    await expect(sluice.button(/^Open in/)).toHaveCount(1);
    await auditThemes(sluice, "several links for other apps");
    await sluice.button("Copy link", item("Rivers")).click();
    await expect.poll(sluice.clipboard).toBe(magnet("Rivers"));
    await sluice.button("OK").click();
  });

  await test.step("typed in Add", async () => {
    await sluice.button("Add").click();
    await sluice.field("Links").fill(magnet("Lakes"));
    await expect(sluice.button("Open in Transmission")).toBeVisible();
    await auditThemes(sluice, "a magnet in Add");
    await sluice.button("Open in Transmission").click();
    await expect(sluice.button("Opened in Transmission")).toBeVisible();
  });

  await test.step("and the main process hands on no other kind", async () => {
    for (const link of ["file:///notes.txt", "smb://nas.test/share", "ms-settings:display"])
      await expect(sluice.call("openInOtherApp", link)).rejects.toThrow("does not hand");
    await expect(sluice.call("openInOtherApp", "ed2k://|file|a|1|0|/")).rejects.toThrow("No app");
    expect(await handed()).toEqual([magnet("Atlas+2026"), magnet("Lakes")]);
  });
});

test("an image inside a link offers both", async ({ sluice, site }) => {
  const [photo, thumb, full, icon, paper, slide] = [
    "photo.jpg",
    "thumb.jpg",
    "full.png",
    "icon.png",
    "paper.pdf",
    "slide.jpg",
  ].map((name) => site.put(name, KiB));
  const drag = (link: string, image: string, words = "") =>
    sluice.drop({
      "text/uri-list": link,
      "text/html": `<a href="${link}"><img src="${image}">${words}</a>`,
    });
  const box = (name: RegExp) => sluice.page.getByRole("checkbox", { name });

  await drag(site.link("gallery/7"), photo!.url);
  await expect(box(/The image/)).toBeChecked();
  await expect(box(/The page/)).not.toBeChecked();
  await auditThemes(sluice, "image or link");
  await sluice.page.keyboard.press("Enter");
  await expectFile(sluice, "photo.jpg", photo!.sha256);

  await drag(site.link("gallery/8"), thumb!.url);
  await expect(box(/The page/)).toBeVisible();
  await drag(full!.url, thumb!.url);
  await expect(box(/The file/)).toBeChecked();
  await expect(sluice.page.locator(".backdrop")).toHaveCount(1);
  await box(/The image/).check();
  await sluice.button("Download both").click();
  await expectFile(sluice, "thumb.jpg", thumb!.sha256);
  await expectFile(sluice, "full.png", full!.sha256);

  await drag(paper!.url, icon!.url, "Read the paper");
  await expectFile(sluice, "paper.pdf", paper!.sha256);
  await drag("about:blank#blocked", slide!.url);
  await expectFile(sluice, "slide.jpg", slide!.sha256);
  await expect(sluice.names()).toHaveCount(5);
});

test("a new link comes from the clipboard, and may need a sign-in or trust", async ({
  sluice,
  site,
}) => {
  const [plain, cookie, locked, dropped] = [
    "plain.iso",
    "cookie.iso",
    "locked.iso",
    "dropped.iso",
  ].map((name) => ({ name, ...site.put(name, 2 * MiB) }));
  const files = [plain!, cookie!, locked!, dropped!];
  const ids = await sluice.call(
    "add",
    files.map(({ slow }) => ({ url: slow, connections: 1 })),
  );
  for (const { name } of files) await expectProgress(sluice, name, 5);
  await sluice.call("pause", ids);

  await test.step("a bare link is filled in", async () => {
    await sluice.copy(plain!.url);
    await sluice.choose("plain.iso", "Paste new link…");
    await expect(sluice.field(LINK_FIELD)).toHaveValue(plain!.url);
    await sluice.page.keyboard.press("Enter");
    await expectFile(sluice, "plain.iso", plain!.sha256);
  });

  await test.step("a cURL command is used, and not shown", async () => {
    await sluice.copy(`curl '${site.link("cookie/cookie.iso")}?key=hush' -H 'Cookie: visit=42'`);
    await sluice.choose("cookie.iso", "Paste new link…");
    await expect(sluice.dialog()).toContainText("cookie/cookie.iso, with 1 header");
    expect(await sluice.dialog().innerHTML()).not.toMatch(/visit=|hush/);
    await auditThemes(sluice, "a copied command");
    await sluice.button("Continue").click();
    await expectFile(sluice, "cookie.iso", cookie!.sha256);
  });

  await test.step("a self-signed server that wants a password", async () => {
    const nas = await startSite({ tls: true });
    try {
      renameSync(locked!.path, join(nas.root, "locked.iso"));
      await sluice.copy(nas.link("private/locked.iso"));
      await sluice.choose("locked.iso", "Paste new link…");
      await sluice.button("Continue").click();
      await expect(sluice.button("View certificate", sluice.dialog())).toBeVisible();
      await auditThemes(sluice, "a new link's certificate");
      await sluice.button("View certificate", sluice.dialog()).click();
      await sluice.button("Trust this certificate").click();
      await sluice.field("User name").fill("ada");
      await sluice.enter("Password", "wrong");
      await expect(sluice.dialog().getByRole("alert")).toBeVisible();
      await auditThemes(sluice, "a new link's sign-in");
      await sluice.enter("Password", "open sesame");
      await expectFile(sluice, "locked.iso", locked!.sha256);
    } finally {
      await nas.stop();
    }
  });

  await test.step("a link that is dropped on the row has the same way on", async () => {
    await sluice.drop(
      { "text/uri-list": site.link("private/dropped.iso") },
      [],
      sluice.row("dropped.iso"),
    );
    await sluice.field("User name").fill("ada");
    await sluice.field("Remember for this site").check();
    await sluice.enter("Password", "open sesame");
    await expectFile(sluice, "dropped.iso", dropped!.sha256);
    const { sites } = await sluice.call("updateSettings", {});
    expect(sites).toContainEqual(expect.objectContaining({ site: site.url, username: "ada" }));
  });
});
