import { existsSync, readdirSync, statSync, utimesSync } from "node:fs";
import { dirname } from "node:path";
import { KiB } from "../../shared/units";
import { audit } from "./support/audit";
import { expect, expectFile, expectState, test } from "./support/fixtures";
import { noise, sha256 } from "./support/site";

const html = (body: string) => `<!doctype html><html><head></head><body>${body}</body></html>`;

test("a page asks whether its links or the page itself is wanted", async ({
  stopped: sluice,
  site,
  serve,
}) => {
  const [maps, notes] = [site.put("maps.zip", KiB), site.put("notes.pdf", KiB)];
  const links = ["about.html", "docs/", "maps.zip", "notes.pdf", "%3Cb%3Ebold.txt"];
  const index = site.put(
    "releases.html",
    html(links.map((to) => `<a href="${to}">here</a>`).join("")),
  );
  const dialog = () => sluice.dialog("This link is a web page");

  await test.step("a launch argument asks by itself, and the row asks again", async () => {
    await sluice.start(index.url);
    await expect(dialog().locator(".picker-row").first()).toContainText("maps.zip");
    await expect(sluice.button("Download", dialog())).toBeDisabled();
    await sluice.button("Cancel").click();
    await expect(sluice.row("releases.html")).toHaveAttribute("data-asks");
    await sluice.button("Choose files").click();
    for (const name of [/maps/, /notes/]) await dialog().getByRole("checkbox", { name }).check();
    await audit(sluice, "page");
    await sluice.button("Download 2 files").click();
    await expectFile(sluice, "maps.zip", maps.sha256);
    await expectFile(sluice, "notes.pdf", notes.sha256);
    await expect(sluice.names()).toHaveCount(2);
  });

  await test.step("a page from the Add dialog is saved", async () => {
    const essay = site.put("essay.html", html("No links."));
    await sluice.button("Add").click();
    await sluice.enter("Links", essay.url);
    await expect(dialog()).toContainText("no links");
    await sluice.button("Save the page").click();
    await expectFile(sluice, "essay.html", essay.sha256);
  });

  await test.step("of several links, none opens a dialog", async () => {
    const web = await serve((_, response) =>
      response.setHeader("Content-Type", "text/html").end(html("Gone.")),
    );
    await sluice.paste(`${index.url}\n${web.url}/model.safetensors`);
    await expectState(sluice, "releases.html", "needs-you");
    const row = sluice.row("model.safetensors");
    await expect(sluice.button("Paste new link", row)).toBeVisible();
    await expect(sluice.dialog()).toBeHidden();
    await audit(sluice, "page for a file");
    await sluice.button("Save the page", row).click();
    await sluice.button("Choose files").click();
    await sluice.button("Save the page", dialog()).click();
    await expectFile(sluice, "releases.html", index.sha256);
    await expect(sluice.names().filter({ hasText: /^model.*\.html$/ })).toBeVisible();
    expect(existsSync(sluice.file("model.safetensors"))).toBe(false);
  });
});

test("forms are sent when asked, and files are saved as asked", async ({ sluice, site, serve }) => {
  const report = noise("report", 64 * KiB);
  const web = await serve((_, response) => {
    response.setHeader("Content-Length", report.length);
    if (web.visits.length > 1) response.end(report);
    else response.write(report.subarray(0, KiB), () => response.destroy());
  });
  const sent = () => web.visits.map(({ method, body }) => `${method} ${body}`);
  const moreOptions = async (link: string) => {
    await sluice.button("Add").click();
    await sluice.field("Links").fill(link);
    await sluice.page.getByText("More options").click();
  };

  await test.step("a pasted POST is shown first, without its data", async () => {
    await sluice.paste(`curl '${web.url}/report.bin' --data-raw 'token=sesame'`);
    await expect(sluice.dialog()).toContainText("Sends form data");
    expect(await sluice.dialog().innerHTML()).not.toContain("sesame");
    await audit(sluice, "post");
    expect(sent()).toEqual([]);
    await sluice.button("Download").click();
    await expectState(sluice, "report.bin", "needs-you");
    expect(sent()).toEqual(["POST token=sesame"]);
    await sluice.button("Send again").click();
    await expectFile(sluice, "report.bin", sha256(report));
  });

  await test.step("typed data goes to the same address, and is no duplicate", async () => {
    await moreOptions(`${web.url}/report.bin`);
    await sluice.field("Name").fill("second.bin");
    await sluice.field("POST data").fill("year=2026");
    await expect(sluice.dialog()).not.toContainText("Already");
    await sluice.button("Download").click();
    await expectFile(sluice, "second.bin", sha256(report));
    expect(sent()).toEqual(["POST token=sesame", "POST token=sesame", "POST year=2026"]);
  });

  await test.step("the switches start from the settings", async () => {
    const coast = site.put("maps/2026/coast.png", KiB);
    const date = new Date("2020-02-02T02:02:02Z");
    utimesSync(coast.path, date, date);
    await sluice.openSettings("General");
    await sluice.field("Keep the link's folders").check();
    await sluice.page.keyboard.press("Escape");
    await moreOptions(coast.url);
    await expect(sluice.field("Keep the link's folders")).toBeChecked();
    await sluice.field("Keep the server's date").check();
    await sluice.button("Download").click();
    const path = sluice.file("maps", "2026", "coast.png");
    await expectFile(sluice, "coast.png", coast.sha256, path);
    expect(statSync(path).mtime).toEqual(date);

    await sluice.choose("coast.png", "Remove from list");
    await moreOptions(coast.url);
    await sluice.field("Skip files that are already there").check();
    await sluice.button("Download").click();
    await expectState(sluice, "coast.png", "done");
    expect(readdirSync(dirname(path))).toEqual(["coast.png"]);
  });
});
