import { FuseV1Options, getCurrentFuseWire } from "@electron/fuses";
import { chromium } from "@playwright/test";
import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, cpSync, existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { sandboxFlags } from "../../scripts/lib/electron.mjs";
import { at, capture } from "../../scripts/lib/run.mjs";
import { needsSandboxHelper } from "../../scripts/lib/sandbox.mjs";
import { isRoot } from "../../scripts/lib/system.mjs";
import { KiB, MINUTE, MiB } from "../../shared/units";
import { cutHls, makeClip } from "../support/video/clips";
import { assertSameFrames } from "../support/video/frames";
import {
  entryFor,
  expectBytes,
  linksTo,
  register,
  sendDownload,
  sendPage,
  test,
} from "./support/extension";
import { expect, expectFile, expectProgress, expectState, progressOf } from "./support/fixtures";
import { noise, sha256 } from "./support/site";
import type { Sluice } from "./support/sluice";

const UNPACKED = at(`release/linux${process.arch === "x64" ? "" : `-${process.arch}`}-unpacked`);
const BINARY = join(UNPACKED, "sluice");
const COMMAND = join(UNPACKED, "bin/sluice");

interface Launch {
  binary: string;
  flags: string[];
  user?: { uid: number; gid: number };
}

let running: ChildProcess | undefined;

/** The fuses shut out Node's inspector, which Playwright's Electron driver needs. The page's is left. */
async function start(
  sluice: Sluice,
  links: string[] = [],
  { binary, flags, user }: Launch = { binary: BINARY, flags: sandboxFlags() },
) {
  const child = spawn(binary, [...flags, "--remote-debugging-port=0", "--", ...links], {
    ...user,
    cwd: sluice.home,
    env: sluice.env,
    detached: true,
    stdio: ["ignore", "ignore", "pipe"],
  });
  running = child;
  let printed = "";
  child.stderr.on("data", (data) => (printed += data));
  await expect.poll(() => printed).toMatch(/ws:\S+\n/);
  const browser = await chromium.connectOverCDP(/ws:\S+/.exec(printed)![0]);
  const pages = () => browser.contexts()[0]!.pages();
  await expect.poll(() => pages().length).toBe(1);
  sluice.page = pages()[0]!;
  return browser;
}

/** Root cannot have the sandbox, so root hands a copy of the app and the test's folders to nobody. */
function asOrdinaryUser(sluice: Sluice): Launch {
  if (!isRoot()) return { binary: BINARY, flags: [] };
  const user = { uid: 65_534, gid: 65_534 };
  const copy = join(sluice.home, "app");
  for (const folder of [sluice.home, sluice.downloadDir]) chownSync(folder, user.uid, user.gid);
  cpSync(UNPACKED, copy, { recursive: true, dereference: true });
  if (needsSandboxHelper(process.platform)) chmodSync(join(copy, "chrome-sandbox"), 0o4755);
  Object.assign(sluice.env, { HOME: sluice.home, XDG_CACHE_HOME: join(sluice.home, "cache") });
  return { binary: join(copy, "sluice"), flags: [], user };
}

/** A line of what the kernel tells of a process, as its numbers. */
function statusOf(pid: number, field: string) {
  const line = new RegExp(`^${field}:(.*)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"));
  return line![1]!.trim().split(/\s+/).map(Number);
}

async function kill() {
  if (!running?.pid || running.exitCode !== null || running.signalCode !== null) return;
  process.kill(-running.pid, "SIGKILL");
  await once(running, "exit");
}

test.skip(process.platform !== "linux", "Only the Linux package's layout is known here.");

test.beforeAll(async () => {
  test.setTimeout(10 * MINUTE);
  await capture(process.execPath, [at("scripts/package.mjs"), "--dir"]);
});
test.afterEach(kill);

test("started with a link, the packaged app gets it whole across a pause and a SIGKILL", async ({
  stopped: sluice,
  site,
}) => {
  const size = 64 * MiB;
  const file = site.put("image.iso", size);
  await start(sluice, [file.slow]);

  const chunks = sluice.row("image.iso").locator(".chunks rect");
  await expect.poll(() => chunks.count()).toBeGreaterThanOrEqual(4);
  await sluice.button("Pause", sluice.row("image.iso")).click();
  await expectState(sluice, "image.iso", "paused");
  const atPause = await progressOf(sluice, "image.iso");
  await sluice.button("Resume", sluice.row("image.iso")).click();
  await expectProgress(sluice, "image.iso", Math.max(atPause + 10, 50));

  await kill();
  expect(existsSync(sluice.file("image.iso"))).toBe(false);
  await start(sluice);

  await expectFile(sluice, "image.iso", file.sha256);
  expect(readdirSync(sluice.downloadDir)).toEqual(["image.iso"]);
  // A second's data for the crash, and what nginx had in flight at the pause and at the kill.
  expect(site.bytesSent() - size).toBeLessThan(1.5 * 16 * 256 * KiB);
});

test("it joins a video, with the worker from its archive", async ({ stopped: sluice, site }) => {
  const clip = await makeClip(join(site.root, "clip.mp4"));
  await cutHls(clip, join(site.root, "lecture"));
  await start(sluice, [site.link("lecture/index.m3u8")]);
  await expectState(sluice, "lecture.mp4", "done");
  await assertSameFrames(sluice.file("lecture.mp4"), clip);
});

test("it carries the extension, is its host, and is started by a click", async ({
  stopped: sluice,
  browserOf,
  serve,
}) => {
  const bytes = noise("clicked", MiB);
  const web = await serve(({ path }, response) =>
    path === "/" ? sendPage(response, "Files", linksTo("file.bin")) : sendDownload(response, bytes),
  );
  const browser = browserOf("Chromium");
  await start(sluice);
  await register(sluice, "Chromium");
  await browser.start();
  await expect(entryFor(sluice, "Chromium").locator("summary")).toContainText("Connected");
  await kill();

  await browser.tab.goto(`${web.url}/`);
  await browser.click("file");
  await expectBytes(sluice.file("file.bin"), bytes);
  await expect.poll(browser.files).toEqual([]);
});

test("for an ordinary user it downloads with the page in Chromium's sandbox", async ({
  stopped: sluice,
  site,
}) => {
  const file = site.put("notes.bin", 3 * MiB);
  const browser = await start(sluice, [file.url], asOrdinaryUser(sluice));
  await expectFile(sluice, "notes.bin", file.sha256);

  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const page = processInfo.find(({ type }) => type === "renderer")!.id;
  const main = running!.pid!;
  expect(statusOf(main, "Uid")).not.toContain(0);
  // The page has a namespace of its own, and a filter on its system calls that the app lacks.
  expect(statusOf(page, "NSpid").length).toBeGreaterThan(statusOf(main, "NSpid").length);
  expect(statusOf(page, "Seccomp_filters")[0]).toBeGreaterThan(
    statusOf(main, "Seccomp_filters")[0]!,
  );
});

test("its command downloads with no display, and reports failure by its exit code", async ({
  stopped,
  site,
}) => {
  const file = site.put("notes.bin", 3 * MiB);
  const env = { ...stopped.env, DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
  const get = (url: string) =>
    promisify(execFile)(COMMAND, ["get", url, "--dir", stopped.downloadDir, "--json"], { env });

  const { stdout } = await get(file.url);
  expect(JSON.parse(stdout)).toMatchObject({ url: file.url });
  expect(sha256(readFileSync(stopped.file("notes.bin")))).toBe(file.sha256);
  await expect(get(site.link("missing.bin"))).rejects.toMatchObject({ code: 1 });
});

test("with no display, it says so instead of crashing", async ({ stopped }) => {
  const env = { ...stopped.env, DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
  await expect(promisify(execFile)(COMMAND, [], { env })).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no display"),
  });
});

test("it runs nothing but its own archive", async () => {
  const wire = await getCurrentFuseWire(BINARY);
  const isOn = (fuse: FuseV1Options) => String.fromCharCode(wire[fuse]) === "1";
  expect(isOn(FuseV1Options.RunAsNode)).toBe(false);
  expect(isOn(FuseV1Options.EnableNodeOptionsEnvironmentVariable)).toBe(false);
  expect(isOn(FuseV1Options.EnableNodeCliInspectArguments)).toBe(false);
  expect(isOn(FuseV1Options.OnlyLoadAppFromAsar)).toBe(true);
  expect(existsSync(join(UNPACKED, "resources/app"))).toBe(false);
});
