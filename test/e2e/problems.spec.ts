import { DatabaseSync } from "@photostructure/sqlite";
import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { queueFile } from "../../electron/engine/paths";
import { KiB, MiB } from "../../shared/units";
import { expect, expectFile, expectProgress, expectState, test } from "./support/fixtures";
import { startSite } from "./support/site";
import { answerPicker } from "./support/system";

test("a dead link keeps its data and goes on from a new one", async ({ sluice, site }) => {
  const file = site.put("lecture.mp4", 16 * MiB);
  await sluice.call("add", [{ url: file.slow, connections: 2 }]);
  await expectProgress(sluice, "lecture.mp4", 5);
  await sluice.button("Pause all").click();
  await expectState(sluice, "lecture.mp4", "paused");
  renameSync(file.path, join(site.root, "fresh.mp4"));
  await sluice.button("Resume all").click();

  await expect(sluice.row("lecture.mp4")).toContainText(/The .+iB so far are kept/);
  await expect(sluice.filter("Needs you")).toHaveText("Needs you1");
  await sluice.button("Paste new link").click();
  await sluice.enter("Link or “Copy as cURL” command", "not a link");
  await expect(sluice.dialog().getByRole("alert")).toBeVisible();
  const renewal = `curl '${site.link("cookie/fresh.mp4")}' -H 'Cookie: visit=42'`;
  await sluice.enter("Link or “Copy as cURL” command", renewal);
  await expectFile(sluice, "lecture.mp4", file.sha256);
});

test("a sign-in is asked for, and stays out of the log", async ({ sluice, site }) => {
  const file = site.put("report.pdf", KiB);
  await sluice.paste(`${site.link("private/report.pdf")}?token=sesame`);
  await sluice.button("Sign in").click();
  await sluice.field("User name").fill("ada");
  await sluice.enter("Password", "open sesame");
  await expectFile(sluice, "report.pdf", file.sha256);
  const log = sluice.log();
  expect(log).toContain("on Electron");
  expect(log).not.toContain("sesame");
});

test("a busy server is waited for, with a countdown", async ({ sluice, site }) => {
  await sluice.paste(site.link("busy/popular.zip"));
  const row = sluice.row("popular.zip");
  await expect(row).toContainText(/Trying again in \d/);
  await expect(row).not.toHaveText((await row.textContent()) ?? "");
  await expect(sluice.filter("Waiting")).toHaveText("Waiting1");
  await expect(sluice.button("Try again", row)).toBeVisible();
});

test("a wrong checksum never gets the final name", async ({ sluice, site }) => {
  const checksum = { algorithm: "sha256", hex: "0".repeat(64) } as const;
  await sluice.call("add", [{ url: site.put("tool.bin", KiB).url, checksum }]);
  await expectState(sluice, "tool.bin", "failed");
  await expect(sluice.row("tool.bin")).toContainText(/checksum|SHA-256/);
  expect(existsSync(sluice.file("tool.bin"))).toBe(false);
  const before = site.requests().length;
  await sluice.button("Start over").click();
  await expect.poll(() => site.requests().length).toBeGreaterThan(before);
});

test("an unknown authority is mended in the network settings", async ({ sluice }) => {
  const secure = await startSite({ tls: true });
  try {
    const file = secure.put("internal.bin", KiB);
    await sluice.paste(file.url);
    await expect(sluice.row("internal.bin")).toContainText("certificate");
    await sluice.button("View certificate").click();
    await sluice.button("Network settings").click();
    await sluice.enter("Proxy", "gopher://127.0.0.1");
    await expect(sluice.dialog().getByRole("alert")).toContainText("A proxy looks like");
    await sluice.enter("Proxy", "");
    await answerPicker(sluice, secure.caFile!);
    await sluice.button("Choose Certificate authorities").click();
    await expectFile(sluice, "internal.bin", file.sha256);
  } finally {
    await secure.stop();
  }
});

test("the system's proxy is used, and never bypassed", async ({ sluice, site }) => {
  const gone = await startSite();
  await gone.stop();
  const setProxy = (proxyRules: string) =>
    sluice.app.evaluate(
      ({ session }, rules) =>
        session.defaultSession.setProxy({ proxyRules: rules, proxyBypassRules: "<-loopback>" }),
      proxyRules,
    );
  await setProxy(`127.0.0.1:${gone.port}`);
  const file = site.put("behind.bin", KiB);
  await sluice.paste(file.url);
  await expect(sluice.row("behind.bin")).toContainText("proxy");
  expect(site.requests()).toEqual([]);

  await setProxy("direct://");
  await sluice.page.evaluate(`dispatchEvent(new Event("online"))`);
  await expectFile(sluice, "behind.bin", file.sha256);
});

test("a folder that has gone is changed from the row", async ({ sluice, site }) => {
  const file = site.put("homeless.bin", KiB);
  const drive = join(sluice.home, "drive");
  await sluice.call("add", [{ url: file.url, dir: drive, paused: true }]);
  rmSync(drive, { recursive: true });
  await sluice.button("Resume").click();
  await answerPicker(sluice, sluice.downloadDir);
  await sluice.button("Change folder").click();
  await expectFile(sluice, "homeless.bin", file.sha256);
});

for (const [trouble, sql, words] of [
  ["in use", "BEGIN EXCLUSIVE", "Another Sluice is using"],
  ["too new", "PRAGMA user_version = 999", "was written by a newer Sluice"],
] as const) {
  test(`a store that is ${trouble} is refused, with the reason`, async ({ sluice }) => {
    await sluice.quit();
    const holder = new DatabaseSync(queueFile(sluice.dataDir));
    holder.exec(sql);
    if (trouble === "too new") holder.close();
    const app = await sluice.spawn();
    try {
      await expect.poll(sluice.log).toMatch(new RegExp(`Could not start: .*${words}`));
      // It stays to show its dialog.
      expect(app.exitCode).toBeNull();
    } finally {
      app.kill("SIGKILL");
      if (holder.isOpen) holder.close();
    }
  });
}

test("a damaged database is set aside, and the user is told", async ({ sluice }) => {
  await sluice.quit();
  writeFileSync(queueFile(sluice.dataDir), "not a database ".repeat(1000));
  await sluice.start();
  const notice = sluice.page.getByRole("alert");
  await expect(notice).toContainText("damaged");
  expect(readdirSync(sluice.dataDir).some((name) => name.includes("damaged"))).toBe(true);
  await sluice.button("Dismiss", notice).click();
  await expect(notice).toBeHidden();
});
