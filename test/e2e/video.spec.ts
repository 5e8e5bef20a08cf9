import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cutDash, cutHls, makeClip } from "../support/video/clips";
import { assertSameFrames, framesOf } from "../support/video/frames";
import { publishMaster } from "../support/video/master";
import { audit } from "./support/audit";
import { expect, expectState, test } from "./support/fixtures";
import type { Sluice } from "./support/sluice";
import { livePlaylist, play, sendFile } from "./support/videos";

let root: string;
let clips: { small: string; large: string };

test.beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "sluice-videos-"));
  clips = {
    small: await makeClip(join(root, "small.mp4"), { seconds: 8 }),
    large: await makeClip(join(root, "large.mp4"), { seconds: 8, size: "192x128", seed: 1 }),
  };
  await publishMaster(join(root, "film"), clips);
  await cutHls(clips.small, join(root, "talk"));
});
test.afterAll(() => rmSync(root, { recursive: true, force: true }));

const chooser = (sluice: Sluice) => sluice.dialog("Choose quality");
const radio = (sluice: Sluice, name: RegExp) => chooser(sluice).getByRole("radio", { name });
const tick = (sluice: Sluice, group: string, name: string) =>
  chooser(sluice).getByRole("group", { name: group }).getByRole("checkbox", { name }).check();

test("a dropped master playlist offers its qualities, and the one picked plays", async ({
  sluice,
  serve,
}) => {
  // The best picture never ends, so the choice is made over a running download.
  const web = await serve(({ path }, response) => {
    if (!path.startsWith("/film/large/index7.")) sendFile(root, path, response);
  });
  await sluice.drop({ "text/uri-list": `${web.url}/film/master.m3u8` });
  await expect(radio(sluice, /^128p.*about \d/)).toBeChecked();
  await expect(radio(sluice, /^128p/)).toBeFocused();
  await audit(sluice, "the choices of a video");
  await sluice.button("Keep as it is").click();

  const row = sluice.row("film.mp4");
  await expect(row).toContainText(/of about \d/);
  await expect(sluice.button("Play", row)).toHaveCount(0);
  await audit(sluice, "a video's row");
  await sluice.button("Quality: 128p", row).click();
  await radio(sluice, /^64p/).check();
  await tick(sluice, "Sound", "Deutsch");
  await tick(sluice, "Subtitles", "English");
  await sluice.button("Switch").click();

  await expectState(sluice, "film.mp4", "done");
  await expect(sluice.names()).toHaveCount(1);
  expect((await assertSameFrames(sluice.file("film.mp4"), clips.small)).audio).toHaveLength(2);
  expect(readFileSync(sluice.file("film.en.vtt"), "utf8")).toContain("Hello");
  expect(await play(sluice, "film.mp4")).toBe(64);

  await sluice.choose("film.mp4", "Choose quality…");
  await expect(radio(sluice, /^64p/)).toBeChecked();
  await radio(sluice, /^Audio only/).check();
  await sluice.button("Download this too").click();
  await expectState(sluice, "film.m4a", "done");
  await assertSameFrames(sluice.file("film.m4a"), clips.small, { only: "audio" });
  expect(await play(sluice, "film.m4a")).toBe(0);
});

test("Add shows the choices before any segment is fetched, and names what is locked", async ({
  sluice,
  serve,
}) => {
  const clip = await makeClip(join(root, "open.webm"), { seconds: 2, video: "vp9", audio: false });
  const mpd = await cutDash(clip, join(root, "open"), "-dash_segment_type webm");
  const locked = `<AdaptationSet mimeType="video/webm">
    <ContentProtection schemeIdUri="urn:uuid:edef8ba9-79d6-4ace-a3c8-27dcd51d21ed"/>
    <Representation id="locked" height="2160" bandwidth="9000000"><BaseURL>4k.webm</BaseURL></Representation>
  </AdaptationSet></Period>`;
  const web = await serve(({ path }, response) =>
    path.endsWith(".mpd")
      ? response.end(readFileSync(mpd, "utf8").replace("</Period>", locked))
      : sendFile(root, path, response),
  );
  await sluice.button("Add").click();
  await sluice.field("Links").fill(`${web.url}/open/index.mpd`);
  await sluice.button("Choose quality").click();
  await expect(radio(sluice, /^2160p.*Widevine/)).toBeDisabled();
  await expect(radio(sluice, /^64p/)).toBeChecked();
  await expect(radio(sluice, /^Audio only/)).toHaveCount(0);
  expect(web.visits.map(({ path }) => path)).toEqual(["/open/index.mpd"]);
  await sluice.button("Download", chooser(sluice)).click();

  await expectState(sluice, "open.webm", "done");
  await expect(sluice.dialog()).toHaveCount(0);
  await assertSameFrames(sluice.file("open.webm"), clip);
  expect(await play(sluice, "open.webm")).toBe(64);
});

test("a live stream is recorded until it is stopped from its row", async ({ sluice, serve }) => {
  let edge = 3;
  const web = await serve(({ path }, response) =>
    path.endsWith(".m3u8") ? response.end(livePlaylist(edge)) : sendFile(root, path, response),
  );
  await sluice.paste(`${web.url}/talk/live.m3u8`);
  const row = sluice.row("talk.mp4");
  await expect(row).toContainText(/Recording 0:03 · [\d.]+ KiB/);
  await expect(row.getByRole("progressbar")).toHaveCount(0);
  await sluice.button("Pause", row).click();
  await expect(row).toContainText("Paused, which leaves a gap");
  edge = 5;
  await sluice.button("Resume", row).click();
  await expect(row).toContainText("Recording 0:05");
  await audit(sluice, "a recording's row");
  await sluice.button("Stop recording", row).click();

  await expectState(sluice, "talk.mp4", "done");
  const { video } = await assertSameFrames(sluice.file("talk.mp4"), clips.small, {
    allowsGaps: true,
  });
  expect(video).toHaveLength(50);
});

test("a recording's length, quality and end can be chosen while it runs or rests", async ({
  sluice,
  serve,
}) => {
  let edge = 3;
  const master = ["96x64", "192x128"]
    .map((size) => `#EXT-X-STREAM-INF:BANDWIDTH=100000,RESOLUTION=${size}\n${size}.m3u8\n`)
    .join("");
  const web = await serve(({ path }, response) => {
    if (path.endsWith("master.m3u8")) response.end(`#EXTM3U\n${master}`);
    else if (path.endsWith(".m3u8")) response.end(livePlaylist(edge));
    else sendFile(root, path, response);
  });
  await sluice.paste(`${web.url}/talk/master.m3u8`);
  await expect(radio(sluice, /^128p/)).toBeChecked();
  await expect(sluice.row("talk.mp4")).toContainText("Recording 0:03");
  await sluice.button("Keep as it is").click();
  await sluice.button("Pause", sluice.row("talk.mp4")).click();
  await expectState(sluice, "talk.mp4", "paused");
  await sluice.button("Quality: 128p").click();
  await radio(sluice, /^64p/).check();
  await sluice.button("Record this instead").click();
  await expect(sluice.page.locator('.row[data-state="done"]')).toContainText("128p");

  await expect(sluice.page.locator('.row[data-state="active"]')).toContainText("Recording 0:03");
  await sluice.button("Quality: 64p").click();
  await sluice.field("Length in minutes").fill("soon");
  await sluice.button("Set length").click();
  await expect(chooser(sluice).getByRole("alert")).toContainText("number of minutes");
  await sluice.field("Length in minutes").fill("0.1");
  await sluice.button("Set length").click();
  await expect(sluice.dialog()).toHaveCount(0);
  edge = 6;
  await expectState(sluice, "talk (1).mp4", "done");
  expect((await framesOf(sluice.file("talk (1).mp4"))).video).toHaveLength(60);
});

test("a missing segment is tried again, and left out only when the user says so", async ({
  sluice,
  serve,
}) => {
  const isLost = ({ path }: { path: string }) => path === "/talk/index3.ts";
  const web = await serve((visit, response) =>
    isLost(visit) ? response.writeHead(404).end() : sendFile(root, visit.path, response),
  );
  await sluice.paste(`${web.url}/talk/index.m3u8`);
  const row = sluice.row("talk.mp4");
  await expect(row).toContainText("1 segment is missing, from 0:03");
  const tries = web.visits.filter(isLost).length;
  await row.dblclick({ position: { x: 30, y: 12 } });
  await expect.poll(() => web.visits.filter(isLost).length).toBeGreaterThan(tries);
  await expectState(sluice, "talk.mp4", "needs-you");
  await expect(sluice.button("Try again", row)).toBeVisible();
  expect(existsSync(sluice.file("talk.mp4"))).toBe(false);

  await sluice.button("Save with a gap…", row).click();
  await expect(sluice.page.getByRole("alertdialog")).toContainText("cannot be filled in later");
  await audit(sluice, "saving with a gap");
  await sluice.button("Save with a gap").click();
  await expectState(sluice, "talk.mp4", "done");
  await expect(row).toContainText(/A gap: 1 s .* at 0:03/);
  const { video } = await assertSameFrames(sluice.file("talk.mp4"), clips.small, {
    allowsGaps: true,
  });
  expect(video).toHaveLength(70);
});
