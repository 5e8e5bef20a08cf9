import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { makeStoreArchives } from "../../scripts/lib/extension.mjs";
import { at } from "../../scripts/lib/run.mjs";
import { needs } from "../support/needs";

test("each store's archive holds the built extension, with a manifest for its family alone", async () => {
  needs("python3");
  const folder = mkdtempSync(join(tmpdir(), "sluice-stores-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [chromium, firefox] = (await makeStoreArchives(folder)).map((path: string) => {
    execFileSync("python3", ["-m", "zipfile", "-e", path, `${path}.d`]);
    for (const name of ["background.js", "popup.html", "icons/128x128.png"])
      expect(readFileSync(join(`${path}.d`, name))).toEqual(
        readFileSync(at(`dist/extension/${name}`)),
      );
    return JSON.parse(readFileSync(join(`${path}.d`, "manifest.json"), "utf8"));
  });

  expect(chromium.background).toEqual({ service_worker: "background.js" });
  expect(chromium.permissions).not.toContain("webRequestBlocking");
  expect(chromium).not.toHaveProperty("browser_specific_settings");
  expect(firefox.background).toEqual({ scripts: ["background.js"] });
  expect(firefox).not.toHaveProperty("minimum_chrome_version");
  const manual = readFileSync(at("docs/browser.md"), "utf8");
  for (const manifest of [chromium, firefox]) {
    expect(manifest).not.toHaveProperty("key");
    expect(manifest.incognito).toBe("not_allowed");
    for (const permission of manifest.permissions) expect(manual).toContain(`| \`${permission}\``);
  }
});
