import { blankSite } from "../../shared/sites";
import { KiB, MiB } from "../../shared/units";
import { audit } from "./support/audit";
import { expect, expectProgress, expectState, test } from "./support/fixtures";
import type { Site } from "./support/site";
import type { Sluice } from "./support/sluice";

const AWKWARD_NAMES = [
  `${"a very long name ".repeat(11)}.zip`,
  "東京の夜景と未来都市のドキュメンタリー映像.mkv",
  "تقرير سنوي عن الطاقة المتجددة.pdf",
  "&lt;b&gt;not bold & 'quoted'.txt",
];

const SITE = { ...blankSite("https://files.example.test:5001"), username: "ada" };

async function fillList(sluice: Sluice, site: Site) {
  const checksum = { algorithm: "md5", hex: "0".repeat(32) } as const;
  await sluice.call("add", [
    { url: site.put("active.iso", 64 * MiB).slow, connections: 1 },
    { url: site.link("gone.zip") },
    { url: site.put("damaged.bin", KiB).url, checksum },
    ...AWKWARD_NAMES.map((name) => ({ url: site.link("x"), name, paused: true })),
    { url: site.put("done.pdf", KiB).url },
  ]);
  await expect(sluice.filter("Needs you")).toHaveText("Needs you2");
  await expectState(sluice, "done.pdf", "done");
  await expectProgress(sluice, "active.iso");
}

/** Opens each screen in turn and calls `look` on it. */
async function tour(sluice: Sluice, site: Site, look: (screen: string) => Promise<void>) {
  const { page } = sluice;
  const leave = () => page.keyboard.press("Escape");
  await look("list");
  await sluice.row("active.iso").dblclick({ position: { x: 100, y: 10 } });
  for (const name of ["Overview", "Connections", "Checksum", "History"]) {
    await page.getByRole("tab", { name }).click();
    await look(name);
  }
  await sluice.button("Close details").click();
  await sluice.choose("active.iso", "Edit link and options…");
  await sluice.dialog("Edit download").waitFor();
  await look("edit");
  await leave();
  await sluice.button("More", sluice.row("active.iso")).click();
  await look("context menu");
  await leave();

  await sluice.button("Add").click();
  await page.getByText("More options").click();
  await look("add");
  await sluice.field("Links").fill(`${site.url}/part[1-30].rar ${site.url}/gone.zip magnet:?xt=1`);
  await look("picker");
  await leave();

  await sluice.call("updateSettings", { useCategoryFolders: true, sites: [SITE] });
  await sluice.openSettings("Speed");
  await sluice.button("Add rule").click();
  for (const name of ["General", "Speed", "Categories", "Network", "Browser", "Sites"]) {
    await page.getByRole("tab", { name }).click();
    await look(name);
  }
  await sluice.button(`Edit ${SITE.site}`).click();
  await sluice.dialog(SITE.site).waitFor();
  await look("site");
  await leave();
  await leave();
  await sluice.menu("Keyboard Shortcuts");
  await sluice.dialog("Keyboard shortcuts").waitFor();
  await look("shortcuts");
  await leave();
}

for (const theme of ["light", "dark"] as const) {
  test(`axe finds no violation in the ${theme} theme`, async ({ sluice, site }) => {
    test.slow();
    await sluice.setTheme(theme);
    await audit(sluice, "empty");
    await fillList(sluice, site);
    await tour(sluice, site, (screen) => audit(sluice, screen));
  });
}

/** Controls that reach past the window's sides, and boxes whose content is cut off sideways. */
const OVERFLOWS = `[
  ...[...document.querySelectorAll("button, input, textarea, select")].filter((control) => {
    const { left, right } = control.getBoundingClientRect();
    return control.checkVisibility() && (left < 0 || right > innerWidth + 1);
  }),
  ...[...document.querySelectorAll("html, .toolbar, .status-bar, .row, .panel, .dialog-body, .settings-page")]
    .filter((box) => box.scrollWidth > box.clientWidth + 1),
].map((element) => element.outerHTML.slice(0, 120))`;

for (const [width, zoom] of [
  [720, 1],
  [480, 1],
  [720, 2],
] as const) {
  test(`nothing overflows at ${width}×480 and ${zoom * 100}% zoom`, async ({ sluice, site }) => {
    await fillList(sluice, site);
    for (const name of AWKWARD_NAMES.slice(1)) await expect(sluice.row(name)).toBeVisible();
    await sluice.resize(width, 480, zoom);
    await tour(sluice, site, async (screen) => {
      // The layout follows a new size or zoom a frame or two later.
      await expect.poll(() => sluice.page.evaluate(OVERFLOWS), { message: screen }).toEqual([]);
    });
  });
}

test("reduced motion turns animation off", async ({ sluice }) => {
  await sluice.page.emulateMedia({ reducedMotion: "no-preference" });
  await sluice.button("Add").click();
  await expect(sluice.page.locator(".modal")).toHaveCSS("animation-name", "rise");
  await sluice.page.emulateMedia({ reducedMotion: "reduce" });
  await expect(sluice.page.locator(".modal")).toHaveCSS("animation-name", "none");
});

test("numbers and dates follow the locale", async ({ stopped: sluice, site }) => {
  Object.assign(sluice.env, { LANGUAGE: "de_DE", LC_ALL: "de_DE.UTF-8" });
  await sluice.start(site.put("datei.bin", 1.5 * MiB).url);
  await expect(sluice.row("datei.bin")).toContainText(/1,5 MiB · Finished .*\d\d:\d\d$/);
});
