import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MiB } from "../../shared/units";
import { makeClip } from "../support/video/clips";
import { framesOf } from "../support/video/frames";
import { publishMaster } from "../support/video/master";
import { audit } from "./support/audit";
import { FAMILIES, auditPage, badgeOf, expectText, press, textOf } from "./support/browsers";
import { connect, expectBytes, linksTo, sendDownload, sendPage, test } from "./support/extension";
import { expect, expectFile, expectState } from "./support/fixtures";
import { noise, sha256 } from "./support/site";
import { sendFile } from "./support/videos";

const LOCKED = `#EXTM3U
#EXT-X-TARGETDURATION:4
#EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://key",KEYFORMAT="com.apple.streamingkeydelivery"
#EXTINF:4,
one.ts
#EXT-X-ENDLIST
`;
const TITLE = "A <b>film";

let root: string;
let clips: { small: string; large: string };

test.beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "sluice-videos-"));
  clips = {
    small: await makeClip(join(root, "small.mp4")),
    large: await makeClip(join(root, "large.mp4"), { size: "192x128", seed: 1 }),
  };
  await publishMaster(join(root, "film"), clips);
  await makeClip(join(root, "trailer.mp4"), { size: "640x360", seconds: 12 });
  writeFileSync(join(root, "locked.m3u8"), LOCKED);
});
test.afterAll(() => rmSync(root, { recursive: true, force: true }));

const picturesOf = async (path: string) => (await framesOf(path)).video.map(({ hash }) => hash);

/** Asks for what a player would. */
const PLAYER = `<script type="module">
  for (const path of ["master.m3u8", "large/index.m3u8", "en/index.m3u8", "large/index0.ts"])
    await (await fetch("/film/" + path)).text();
  await fetch("/locked.m3u8");
  document.body.append(Object.assign(document.createElement("video"), { src: "/trailer.mp4", preload: "auto" }));
</script>`;

for (const family of FAMILIES)
  test(`extension in ${family}: a page's videos are counted and listed, and become files`, async ({
    stopped: sluice,
    browserOf,
    serve,
  }) => {
    const web = await serve(({ path, headers }, response) => {
      if (path === "/watch") return sendPage(response, TITLE, PLAYER, ["seat=7; HttpOnly"]);
      if (path === "/other") return sendPage(response, "Other", "");
      if (headers.cookie !== "seat=7") return response.writeHead(403).end();
      if (path.endsWith(".mp4")) response.setHeader("content-type", "video/mp4");
      sendFile(root, path, response);
    });
    const browser = browserOf(family);
    await connect(sluice, browser);
    await browser.tab.goto(`${web.url}/watch`);
    const popup = await browser.open("popup");
    await expectText(popup, /A <b>film\nHLS · 0:\d\d · about \d/);
    await expectText(popup, "Not available: it is protected by DRM.");
    await expectText(popup, /trailer\.mp4\nVideo · .*\d KiB/);
    await expect.poll(() => badgeOf(popup)).toBe("3");
    if (family === "Chromium") {
      await (await browser.worker()).close();
      await auditPage(popup, "the popup's videos");
    }

    expect(await popup.$eval("#media-list select", (list) => list.textContent)).toBe("128p64p");
    await popup.evaluate(`document.querySelector("#media-list select").selectedIndex = 1`);
    await press(popup, "#media-list li:first-child button");
    await expectState(sluice, "A _b_film.mp4", "done");
    expect(await picturesOf(sluice.file("A _b_film.mp4"))).toEqual(await picturesOf(clips.small));
    await press(popup, "#media-list li:last-child button");
    await expectFile(sluice, "trailer.mp4", sha256(readFileSync(join(root, "trailer.mp4"))));

    await browser.tab.goto(`${web.url}/other`);
    await expect.poll(() => textOf(popup)).not.toContain("On this page");
    expect(await badgeOf(popup)).toBe("");
  });

test("extension: the context menu sends a link or a picture, and many links to the picker", async ({
  stopped: sluice,
  browserOf,
  serve,
}) => {
  const bytes = noise("menu", MiB);
  const web = await serve(({ path, headers }, response) => {
    const body = `${linksTo("a/one.bin")}<div id="some">${linksTo("b/two.bin", "b/three.bin")}</div>
      <a href="mailto:ada@example.org">Mail</a><a href="#top">Top</a>`;
    if (path === "/")
      return sendPage(response, "Links", body, ["a=1; Path=/a; HttpOnly", "b=2; Path=/b"]);
    if (headers.cookie !== (path.startsWith("/a/") ? "a=1" : "b=2"))
      return response.writeHead(403).end();
    sendDownload(response, bytes);
  });
  const browser = browserOf("Chromium");
  await connect(sluice, browser);
  await browser.tab.goto(`${web.url}/`);
  const popup = await browser.open("popup");
  // No driver can open the browser's own menu, so this raises the event that a choice in it does.
  const choose = async (menuItemId: string, more = {}) =>
    (await browser.worker()).evaluate(`chrome.contextMenus.update("${menuItemId}", {})
      .then(() => chrome.tabs.query({ url: "${web.url}/" }))
      .then(([tab]) => chrome.contextMenus.onClicked.dispatch(
        ${JSON.stringify({ menuItemId, pageUrl: `${web.url}/`, frameId: 0, ...more })}, tab))`);

  await choose("link", { linkUrl: `${web.url}/a/link.bin` });
  await expectFile(sluice, "link.bin", sha256(bytes));
  expect(web.visits.find(({ path }) => path === "/a/link.bin")!.headers.referer).toBe(
    `${web.url}/`,
  );
  await choose("image", { srcUrl: `${web.url}/b/photo.png` });
  await expectFile(sluice, "photo.png", sha256(bytes));
  await choose("video", { srcUrl: `blob:${web.url}/1` });
  await expectText(popup, "No stream was seen for this player.");

  await browser.tab.evaluate(`some.append("Also at ftp://${web.host}/four.bin");
    getSelection().selectAllChildren(some)`);
  await choose("selection");
  await expect(sluice.dialog()).toContainText(/three\.bin[^]*four\.bin/);
  await expect(sluice.dialog()).not.toContainText("one.bin");
  await sluice.page.keyboard.press("Escape");
  await choose("page");
  await sluice.button(/^Download 3/, sluice.dialog()).click();
  for (const name of ["one.bin", "two.bin", "three.bin"])
    await expectBytes(sluice.file(name), bytes);
});

test("extension: the popup, the rules and Settings > Browser are accessible, and their controls work", async ({
  stopped: sluice,
  browserOf,
  serve,
}) => {
  const bytes = noise("endless", MiB);
  const web = await serve(({ path }, response) => {
    if (path === "/") return sendPage(response, "Files", linksTo("endless.iso", "tiny.bin"));
    if (path === "/tiny.bin") return sendDownload(response, bytes);
    response.writeHead(200, { "content-length": 4 * MiB }).write(bytes);
  });
  const browser = browserOf("Chromium");
  await connect(sluice, browser);
  await sluice.openSettings("Browser");
  await audit(sluice, "Settings > Browser, connected");
  await sluice.page.keyboard.press("Escape");

  const options = await browser.open("options");
  await options.bringToFront();
  await options.type("#size", "2 MiB");
  await options.type("#sites", "*.example.org\nno:such:site");
  await options.select("#key", "Ctrl");
  await options.focus("#types");
  await expectText(options, "“no:such:site” is not a site.");
  await auditPage(options, "the rules");
  expect(await options.evaluate("chrome.storage.local.get(['minBytes', 'key'])")).toEqual({
    minBytes: 2 * MiB,
    key: "Ctrl",
  });

  await browser.tab.goto(`${web.url}/`);
  await browser.click("endless");
  await expectState(sluice, "endless.iso", "active");
  await browser.click("tiny");
  const popup = await browser.open("popup");
  await expectText(popup, /endless\.iso\n1\.0 MiB of 4\.0 MiB[^]*leave files under 2\.0 MiB/);
  await auditPage(popup, "the popup's downloads");
  await press(popup, "#clear");
  await expect.poll(() => textOf(popup)).not.toContain("tiny.bin");
  await press(popup, "#rows .name");
  await expect(sluice.row("endless.iso")).toHaveAttribute("aria-selected", "true");
  await sluice.quit();
  await expectText(popup, "Sluice is not running");
  await auditPage(popup, "the popup without the app");
  await press(popup, "#open");
  await expectText(popup, "endless.iso");
  await options.close();
  await press(popup, "#options");
  await browser.driver.waitForTarget((target) => target.url().endsWith("/options.html"));
});
