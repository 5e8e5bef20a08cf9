import { readdirSync } from "node:fs";
import { KiB, MiB } from "../../shared/units";
import { auditThemes } from "./support/audit";
import { expect, expectFile, expectProgress, expectState, test } from "./support/fixtures";
import { noise, sha256 } from "./support/site";
import type { Sluice } from "./support/sluice";

const shown = (sluice: Sluice) => sluice.page.getByRole("group", { name: "File" });

async function pasteIntoAdd(sluice: Sluice, link: string) {
  await sluice.copy("");
  await sluice.button("Add").click();
  await expect(sluice.field("Links")).toBeFocused();
  await sluice.paste(link);
}

test("Add shows a pasted link's file without spending the link", async ({
  sluice,
  serve,
  site,
}) => {
  const bytes = noise("ticket", 6 * MiB);
  const asked: string[] = [];
  const open = new Set();
  const web = await serve(({ path: url }, response) => {
    if (asked.includes(url)) return void response.writeHead(410).end();
    asked.push(url);
    open.add(response.on("close", () => open.delete(response)));
    response.writeHead(200, {
      "content-length": bytes.length,
      "content-disposition": 'attachment; filename="Season pass.zip"',
    });
    if (url.endsWith("cancelled")) response.write(bytes.subarray(0, MiB));
    else response.end(bytes);
  });

  await pasteIntoAdd(sluice, `${web.url}/get?cancelled`);
  await expect(shown(sluice)).toContainText("Season pass.zip");
  await expect(shown(sluice)).toContainText("6.0 MiB · Cannot resume");
  await expect(sluice.dialog()).toContainText(/iB free/);
  await auditThemes(sluice, "Add with a file");
  await sluice.button("Cancel").click();
  await expect.poll(() => open.size).toBe(0);
  expect(readdirSync(sluice.downloadDir)).toEqual([]);
  await expect(sluice.names()).toHaveCount(0);

  await pasteIntoAdd(sluice, `${web.url}/get?kept`);
  await expect(shown(sluice)).toContainText("Season pass.zip");
  for (const key of ["x", "Backspace", "Shift+Enter"]) await sluice.page.keyboard.press(key);
  await sluice.paste(`${site.put("second.bin", KiB).url}`);
  await sluice.field("Folder").fill("passes");
  await sluice.button("Download 2 files").click();
  await expectFile(
    sluice,
    "Season pass.zip",
    sha256(bytes),
    sluice.file("passes", "Season pass.zip"),
  );
});

test("a link that was typed, or lay on the clipboard, is looked up only on request", async ({
  sluice,
  site,
}) => {
  const { url } = site.put("notes.pdf", 20 * KiB);
  await sluice.copy(url);
  await sluice.button("Add").click();
  await expect(shown(sluice)).toContainText("not been asked");
  await sluice.field("Links").fill(`${url}x`);
  await sluice.button("Look up").click();
  await expect(shown(sluice)).toContainText("404");
  expect(site.requests()).toHaveLength(1);
  await sluice.field("Links").press("Backspace");
  await sluice.button("Look up").click();
  await expect(shown(sluice)).toContainText("20.0 KiB · Can resume");
});

test("removing an unfinished download asks about its part file", async ({ sluice, site }) => {
  const links = ["kept.iso", "gone.iso"].map((name) => site.put(name, 32 * MiB).slow);
  await sluice.call(
    "add",
    links.map((url) => ({ url, connections: 2 })),
  );
  await expectProgress(sluice, "kept.iso");
  await expectProgress(sluice, "gone.iso");
  await sluice.choose("kept.iso", "Remove from list");
  await expect(sluice.page.getByRole("alertdialog")).toContainText(sluice.downloadDir);
  await auditThemes(sluice, "Remove");
  await sluice.button("Remove, keep part file").click();
  await expect(sluice.toasts()).toContainText("kept what had arrived");
  await sluice.choose("gone.iso", "Remove from list");
  await sluice.button(/^Remove and delete .*iB$/).click();
  await expect(sluice.names()).toHaveCount(0);
  await sluice.quit();
  expect(readdirSync(sluice.downloadDir)).toEqual([expect.stringMatching(/^kept\.iso\..*\.part$/)]);
});

test("a wrong checksum can be corrected, or the file kept as not verified", async ({
  sluice,
  site,
}) => {
  const checksum = { algorithm: "sha256", hex: "0".repeat(64) } as const;
  const [typo, odd] = [site.put("typo.bin", KiB), site.put("odd.bin", KiB)];
  await sluice.call(
    "add",
    [typo, odd].map(({ url }) => ({ url, checksum })),
  );
  await expectState(sluice, "odd.bin", "failed");
  await sluice.button("Edit checksum…", sluice.row("typo.bin")).click();
  await sluice.button("Check again").click();
  await expect(sluice.dialog().getByRole("alert")).toContainText("does not match");
  await auditThemes(sluice, "Checksum");
  await sluice.enter("Checksum (was SHA-256)", typo.sha256);
  await expectFile(sluice, "typo.bin", typo.sha256);

  await sluice.button("Keep anyway", sluice.row("odd.bin")).click();
  await expectFile(sluice, "odd.bin", odd.sha256);
  await expect(sluice.row("odd.bin")).toContainText("Not verified");
  await expect(sluice.row("typo.bin")).not.toContainText("Not verified");
  await auditThemes(sluice, "Not verified");
  expect(site.requests()).toHaveLength(2);
});
