import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { type Install, appCommand, hostScript } from "../../electron/browser/commands";
import { browserPlaces } from "../../electron/browser/places";
import { register, unregister } from "../../electron/browser/register";
import { CHROMIUM_ORIGINS, FIREFOX_ID } from "../../shared/browser-identity";
import { scratch } from "../support/engine";
import { needsPosix } from "../support/needs";
import { onEach } from "../support/platforms";

const install = (fields: Partial<Install>): Install => ({
  platform: "linux",
  program: "/opt/Sluice/sluice",
  checkout: undefined,
  isRoot: false,
  env: {},
  ...fields,
});

test("each system has its place for a host", () => {
  const entries = (name: string) =>
    onEach((platform) =>
      browserPlaces(platform, {}, "/me")
        .find((place) => place.name === name)!
        .entry.replace(/.app\.sluice\.host(\.json)?$/, ""),
    );
  expect(entries("Edge")).toEqual({
    linux: "/me/.config/microsoft-edge/NativeMessagingHosts",
    darwin: "/me/Library/Application Support/Microsoft Edge/NativeMessagingHosts",
    win32: String.raw`HKCU\Software\Microsoft\Edge\NativeMessagingHosts`,
  });
  expect(entries("Firefox")).toEqual({
    linux: "/me/.mozilla/native-messaging-hosts",
    darwin: "/me/Library/Application Support/Mozilla/NativeMessagingHosts",
    win32: String.raw`HKCU\Software\Mozilla\NativeMessagingHosts`,
  });
});

test("on Windows the host is the console launcher, and Explorer starts the app", () => {
  const packaged = install({
    platform: "win32",
    program: String.raw`C:\100% Apps\Sluice\Sluice.exe`,
  });
  expect(hostScript(packaged).text).toContain(
    String.raw`"C:\100%% Apps\Sluice\bin\sluice.exe" "native-host" %*`,
  );
  expect(appCommand(packaged)).toEqual(["explorer.exe", packaged.program]);
});

test("the browsers that are there get a manifest for our extension alone, which only its owner takes back", async () => {
  needsPosix("scripts");
  const home = scratch();
  for (const folder of [".config/chromium", ".mozilla/firefox", ".var/app/com.brave.Browser"])
    mkdirSync(join(home, folder), { recursive: true });
  const program = join(home, "it's $(here)");
  writeFileSync(program, '#!/bin/sh\necho "$SLUICE_DATA_DIR" "$@"\n', { mode: 0o755 });
  const dataDir = join(home, "my `data`");
  const own = install({ program, env: { SLUICE_DATA_DIR: dataDir } });
  const places = browserPlaces("linux", {}, home);
  expect(Object.fromEntries(await register(dataDir, own, places))).toEqual({
    Chromium: null,
    Firefox: null,
    Brave: expect.stringContaining("Flatpak"),
  });
  expect(existsSync(join(home, ".config/google-chrome"))).toBe(false);

  const entries = ["Chromium", "Firefox"].map(
    (name) => places.find((place) => place.name === name)!.entry,
  );
  const [chromium, firefox] = entries.map((entry) => JSON.parse(readFileSync(entry, "utf8")));
  expect([chromium.allowed_origins, firefox.allowed_extensions]).toEqual([
    CHROMIUM_ORIGINS,
    [FIREFOX_ID],
  ]);
  const said = execFileSync(chromium.path, ["a b"], { encoding: "utf8" });
  expect([said.startsWith(dataDir), said.endsWith("-- native-host a b\n")]).toEqual([true, true]);

  await unregister(join(home, "other"), own, places);
  expect(entries.filter(existsSync)).toHaveLength(2);
  await unregister(dataDir, own, places);
  expect(entries.filter(existsSync)).toEqual([]);
});
