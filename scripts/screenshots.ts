// Photographs the real app for the guide. Given a folder, it puts every screen there in both themes, wide and narrow.
import { expect } from "@playwright/test";
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { KiB, MiB } from "../shared/units";
import { type Site, startSite } from "../test/e2e/support/site";
import { Sluice } from "../test/e2e/support/sluice";

const IN_THE_GUIDE = new Set([
  "busy-light",
  "table-dark",
  "add-light",
  "picker-light",
  "inspector-dark",
  "archive-light",
  "folder-light",
  "groups-light",
  "schedule-light",
]);
const SIZE = [960, 640] as const;
const [, , everythingTo] = process.argv;
const folder = everythingTo ?? fileURLToPath(new URL("../docs/images", import.meta.url));
mkdirSync(folder, { recursive: true });

const sluice = new Sluice();
const paced = (root: string) =>
  `location ~ ^/at-(?<pace>\\w+)/(?<file>.*)$ { alias ${root}/$file; limit_rate $pace; }`;
const sites = await Promise.all([0, 1, 2].map(() => startSite({ more: paced })));
const [first, second, third] = sites as [Site, Site, Site];

const HOSTS = ["mirror.example.org", "media.example.com", "files.example.net", "data.example.org"];

/** Shows the run's own folder, ports and paces as a reader's would look. */
function disguise() {
  const swaps = [
    [sluice.home, "/home/you"],
    ...sites.flatMap(({ url }, index) => [
      [url, `https://${HOSTS[index]}`],
      [new URL(url).host, HOSTS[index]],
    ]),
  ];
  return sluice.page.evaluate(`{
    const swap = (text) =>
      ${JSON.stringify(swaps)}
        .reduce((shown, [real, example]) => shown.replaceAll(real, example), text)
        .replace(/\\/(?:at-\\w+|slow)\\//g, "/");
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) texts.currentNode.data = swap(texts.currentNode.data);
    for (const field of document.querySelectorAll("input[type=text], input:not([type]), textarea")) {
      field.placeholder = swap(field.placeholder);
      if (swap(field.value) !== field.value) field.value = swap(field.value);
    }
  }`);
}

async function shoot(screen: string) {
  await shootThemes(screen);
  if (!everythingTo || screen.endsWith("table")) return;
  await sluice.resize(480, SIZE[1]);
  await shootThemes(`${screen}-narrow`);
  await sluice.resize(...SIZE);
}

async function shootThemes(screen: string) {
  await sluice.page.mouse.move(2, 2);
  for (const theme of ["dark", "light"] as const) {
    const name = `${screen}-${theme}`;
    if (!everythingTo && !IN_THE_GUIDE.has(name)) continue;
    await sluice.setTheme(theme);
    await disguise();
    await sluice.page.screenshot({ path: join(folder, `${name}.png`), animations: "disabled" });
  }
}

const leave = () => sluice.page.keyboard.press("Escape");
const tab = (name: string) => sluice.page.getByRole("tab", { name }).click();
const reach = (name: string, state: string) =>
  expect(sluice.row(name)).toHaveAttribute("data-state", state, { timeout: 60_000 });

/** A link to a sparse file, served at `pace` for each connection. */
function publish(site: Site, name: string, size: number, pace = "0") {
  truncateSync(site.put(name, 0).path, Math.round(size));
  return site.link(`at-${pace}/${name}`);
}

async function fillList() {
  await sluice.call("updateSettings", { parallel: 3 });
  await sluice.call("add", [
    { url: publish(first, "annual-report.pdf", 4.2 * MiB) },
    { url: publish(first, "field-recordings.flac", 38 * MiB) },
  ]);
  await reach("field-recordings.flac", "done");

  const stopped = await sluice.call("add", [
    { url: publish(second, "lecture-07.mp4", 212 * MiB, "4m"), connections: 4 },
    { url: publish(third, "terrain-tiles.tar.zst", 340 * MiB, "4m"), connections: 6 },
  ]);
  await sluice.page.waitForTimeout(5000);
  await sluice.call("pause", stopped);
  rmSync(join(second.root, "lecture-07.mp4"));
  await sluice.call("resume", stopped.slice(0, 1));
  await reach("lecture-07.mp4", "needs-you");

  const image = "debian-13-amd64-netinst.iso";
  const mirrors = [publish(third, image, 754 * MiB, "900k")];
  const running = await sluice.call("add", [
    { url: publish(first, image, 754 * MiB, "1600k"), mirrors, connections: 12 },
    { url: publish(second, "open-movie-4k.mkv", 420 * MiB, "1500k"), connections: 6 },
    { url: publish(third, "photos-2026.zip", 188 * MiB, "600k"), connections: 4 },
    { url: publish(first, "studio-setup.AppImage", 96 * MiB) },
  ]);
  await sluice.call("move", { ids: running.slice(0, 3), before: stopped[0]! });
  // Long enough for the chunks to grow and the speed graph to fill.
  await sluice.page.waitForTimeout(22_000);
  return image;
}

async function shootTable(screen: string) {
  await sluice.button("Table view").click();
  await sluice.resize(1200, 520);
  await shoot(screen);
  await sluice.resize(...SIZE);
  await sluice.button("Table view").click();
}

async function shootList(name: string) {
  await shoot("busy");
  await shootTable("table");
  await sluice.row(name).dblclick();
  await sluice.page.locator(".chunk-map").waitFor();
  await shoot("inspector");
  for (const page of ["Connections", "Checksum", "History"]) {
    await tab(page);
    await shoot(page.toLowerCase());
  }
  await sluice.button("Close details").click();
  await sluice.button("More", sluice.row("open-movie-4k.mkv")).click();
  await shoot("menu");
  await leave();
  await sluice.call("updateSettings", { speedLimit: 2 * MiB });
}

async function shootAdding() {
  await sluice.button("Add").click();
  await sluice.paste(publish(first, "debian-13-amd64-dvd.iso", 3790 * MiB, "1m"));
  await sluice.page.getByText("Can resume").waitFor();
  await shoot("add");
  await sluice.field("Links").fill(`${first.url}/course/week[01-12].mp4`);
  await shoot("picker");

  const members = [
    "README.txt",
    "maps/coast.png",
    "maps/rivers.png",
    "data/2025.csv",
    "data/2026.csv",
  ];
  for (const [index, name] of members.entries()) first.put(name, (3 + index ** 4 * 37) * KiB);
  execFileSync("zip", ["-q", "survey.zip", ...members], { cwd: first.root });
  await sluice.field("Links").fill(first.link("survey.zip"));
  await sluice.button("Browse contents").click();
  await sluice.page.getByRole("treeitem", { name: /coast/ }).check();
  await shoot("archive");
  await leave();
  await sluice.page.getByText("More options").click();
  await shoot("options");
  await leave();
}

async function shootSettings() {
  await sluice.openSettings("Speed");
  await sluice.button("Add rule").click();
  await shoot("schedule");
  for (const page of ["General", "Categories", "Network", "Browser"]) {
    await tab(page);
    await shoot(page.toLowerCase());
  }
  await leave();
}

async function shootProblems() {
  const checksum = { algorithm: "sha256", hex: "0".repeat(64) } as const;
  await sluice.call("pauseAll");
  await sluice.call("add", [
    { url: publish(first, "firmware.bin", KiB), checksum },
    { url: first.link("private/minutes.pdf") },
    { url: third.link("busy/new-release.zip") },
  ]);
  await reach("new-release.zip", "waiting");
  await reach("firmware.bin", "failed");
  await sluice.filter("Needs you").click();
  await shoot("failing");
  await shootTable("failing-table");
  await sluice.filter("All").click();
}

async function shootGroups() {
  const site = await startSite({ more: () => "autoindex on;" });
  sites.push(site);
  await sluice.page.getByRole("treegrid").press("ControlOrMeta+A");
  await sluice.page.keyboard.press("Delete");
  await shoot("remove");
  await sluice.button(/^Remove and delete/).click();
  await sluice.button("Dismiss").last().click();
  for (const year of [2024, 2025, 2026])
    for (let month = 1; month <= 12; month++)
      site.put(`climate/readings/${year}/${month}.csv`, (2000 + month * 150) * KiB);
  for (const name of ["README.txt", "maps/coast.png", "maps/rivers.png"])
    site.put(`climate/${name}`, name.length * 30 * KiB);
  for (const week of [1, 2, 4]) site.put(`week${week}.mp4`, week * 900 * KiB);

  await sluice.paste(`${site.url}/week[1-4].mp4`);
  await sluice.button("1 problem").waitFor();
  await sluice.paste(site.link("slow/climate/"));
  await sluice.button("Download 39 files").waitFor();
  await sluice.page.getByRole("treeitem", { name: /^readings/ }).click();
  await sluice.page.getByRole("treeitem", { name: /^2024/ }).locator(".tree-box").click();
  await shoot("folder");
  await sluice.button("Download 27 files").click();
  await sluice
    .row("climate")
    .getByText(/^[5-9] of 27/)
    .waitFor();
  await shoot("groups");
}

try {
  sluice.switches.push("--force-device-scale-factor=2");
  await sluice.start();
  await sluice.resize(...SIZE);
  await shoot("empty");
  await shootList(await fillList());
  await shootAdding();
  await shootSettings();
  await shootProblems();
  await shootGroups();
} finally {
  await sluice.dispose();
  await Promise.all(sites.map((site) => site.stop()));
}
