import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { KiB, MiB } from "../../shared/units";
import { expect, expectState, progressOf, test } from "./support/fixtures";
import { noise, sha256, type Site } from "./support/site";
import { needs } from "../support/needs";

/** Ten minutes of video in a format that every Chromium decodes, padded to about 70 MB. */
function putFilm(site: Site) {
  needs("ffmpeg");
  const source = "testsrc2=size=160x90:rate=2:duration=600";
  const tone = "anoisesrc=duration=600:sample_rate=48000:seed=1";
  const codecs = "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -g 4 -c:a flac -sample_fmt s16";
  const args = `-v error -f lavfi -i ${source} -f lavfi -i ${tone} ${codecs} -strict -2`.split(" ");
  execFileSync("ffmpeg", [...args, join(site.root, "film.mp4")]);
  return readFileSync(join(site.root, "film.mp4"));
}

test("a film plays and seeks while most of it is still to come", async ({ sluice, site }) => {
  const film = putFilm(site);
  await sluice.call("add", [{ url: site.link("slow/film.mp4"), connections: 2, paused: true }]);
  await sluice.button("Play", sluice.row("film.mp4")).click();
  const video = sluice.player().locator("video");
  const time = () => video.evaluate((element: HTMLVideoElement) => element.currentTime);
  await expect.poll(time).toBeGreaterThan(0.5);

  await video.evaluate((element: HTMLVideoElement) => void (element.currentTime = 570));
  await expect.poll(time).toBeGreaterThan(571);
  expect(await video.evaluate((element: HTMLVideoElement) => element.videoWidth)).toBe(160);

  await sluice.button("Copy stream link").click();
  await expect.poll(sluice.clipboard).toMatch(/^http:\/\/127\.0\.0\.1:/);
  const middle = film.length >> 1;
  const headers = { range: `bytes=${middle}-${middle + 999}` };
  const reply = await fetch(await sluice.clipboard(), { headers });
  expect(Buffer.from(await reply.arrayBuffer())).toEqual(film.subarray(middle, middle + 1000));
  await sluice.button("Close player").click();
  expect(await progressOf(sluice, "film.mp4")).toBeLessThan(75);
});

test("a format that cannot be played points to other players", async ({ sluice, site }) => {
  await sluice.paste(site.put("odd.avi", 100 * KiB).url);
  await expectState(sluice, "odd.avi", "done");
  await sluice.choose("odd.avi", "Play");
  await expect(sluice.player().getByRole("alert")).toContainText("VLC or mpv");
  await sluice.page.keyboard.press("Escape");
  await expect(sluice.player()).toHaveCount(0);
});

function putArchive(site: Site) {
  site.put("docs/manual.pdf", 100 * KiB);
  site.put("filler.bin", 24 * MiB);
  site.put("secret.txt", "for members");
  needs("zip");
  execFileSync("zip", ["-q0", "bundle.zip", "docs/manual.pdf", "filler.bin"], { cwd: site.root });
  execFileSync("zip", ["-q", "-P", "word", "bundle.zip", "secret.txt"], { cwd: site.root });
}

test("one file is taken out of a remote archive", async ({ sluice, site }) => {
  putArchive(site);
  await sluice.button("Add").click();
  await sluice.field("Links").fill(site.link("bundle.zip"));
  await sluice.button("Browse contents").click();
  await expect(
    sluice.page.getByRole("treeitem", { name: /secret\.txt.*encrypted/ }),
  ).toBeDisabled();
  await sluice.page.getByRole("treeitem", { name: /manual\.pdf/ }).check();
  await sluice.button("Download 1 file").click();

  await expect(sluice.dialog()).toHaveCount(0);
  await expectState(sluice, "manual.pdf", "done");
  const saved = readdirSync(sluice.downloadDir, { recursive: true, encoding: "utf8" });
  const manual = readFileSync(sluice.file(saved.find((path) => path.endsWith("manual.pdf"))!));
  expect(sha256(manual)).toBe(sha256(noise("docs/manual.pdf", 100 * KiB)));
  expect(site.bytesSent()).toBeLessThan(3 * MiB);
});

test("a server without ranges gets the offer of the whole archive", async ({ sluice, site }) => {
  putArchive(site);
  await sluice.call("add", [{ url: site.link("whole/bundle.zip"), paused: true }]);
  await sluice.choose("bundle.zip", "Browse contents…");
  await expect(sluice.dialog().getByRole("alert")).toBeVisible();
  await sluice.button("Download whole archive").click();
  await expectState(sluice, "bundle.zip", "done");
});
