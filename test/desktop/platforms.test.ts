import { EventEmitter } from "node:events";
import { describe, expect, test } from "vitest";
import * as conventions from "../../electron/desktop/system/conventions";
import * as login from "../../electron/desktop/system/login-entry";
import {
  consentCommand,
  powerCommand,
  powerRefusal,
} from "../../electron/desktop/system/power-commands";
import { secretKeeping, secretsCaveat } from "../../electron/desktop/system/secret-keeping";
import { hideWindow } from "../../electron/desktop/window/hide";
import { onEach } from "../support/platforms";

const saying = (words: string) => expect.stringContaining(words);

test("the dock, the menu, the tray and the session bus", () => {
  expect(onEach(conventions.hasDock)).toEqual({ linux: false, darwin: true, win32: false });
  expect(onEach(conventions.hasAppMenu)).toEqual({ linux: false, darwin: true, win32: false });
  expect(onEach(conventions.isFreedesktop)).toEqual({ linux: true, darwin: false, win32: false });
  const coloured = { icon: "tray", clickShowsWindow: true };
  expect(onEach(conventions.trayStyle)).toEqual({
    linux: coloured,
    darwin: { icon: "trayTemplate", clickShowsWindow: false },
    win32: coloured,
  });
});

test("notifications", () => {
  expect(onEach((platform) => conventions.notificationBody(platform, "<b>&"))).toEqual({
    linux: "‹b>＆",
    darwin: "<b>&",
    win32: "<b>&",
  });
  expect(onEach(conventions.notificationCaveat)).toEqual({
    linux: saying("libnotify"),
    darwin: saying("signed"),
    win32: saying("installed"),
  });
});

test("only Wayland hides the clipboard", () => {
  const caveats = (env: NodeJS.ProcessEnv) =>
    onEach((platform) => conventions.clipboardCaveat(platform, env));
  expect(caveats({ WAYLAND_DISPLAY: "wayland-0" })).toEqual({ linux: saying("Wayland") });
  expect(caveats({ XDG_SESSION_TYPE: "wayland" })).toEqual({ linux: saying("Wayland") });
  expect(caveats({ DISPLAY: ":0", XDG_SESSION_TYPE: "x11" })).toEqual({});
});

test("only Wayland keeps the drop target from staying on top", () => {
  const caveats = (env: NodeJS.ProcessEnv, ozone = "") =>
    onEach((platform) => conventions.dropTargetCaveat(platform, env, ozone));
  expect(caveats({ WAYLAND_DISPLAY: "wayland-0" })).toEqual({ linux: saying("on top") });
  expect(caveats({ WAYLAND_DISPLAY: "wayland-0" }, "x11")).toEqual({});
  expect(caveats({ DISPLAY: ":0" })).toEqual({});
});

test("on macOS a full-screen window hides only once it has left its Space", () => {
  const steps = (isFull: boolean) =>
    onEach((platform) => {
      const done: string[] = [];
      const window = Object.assign(new EventEmitter(), {
        isFullScreen: () => isFull,
        setFullScreen: (isOn: boolean) => done.push(isOn ? "enter" : "leave"),
        hide: () => done.push("hide"),
      });
      hideWindow(platform, window);
      done.push("later");
      window.emit("leave-full-screen");
      return done.join();
    });
  const atOnce = "hide,later";
  expect(steps(true)).toEqual({ linux: atOnce, darwin: "leave,later,hide", win32: atOnce });
  expect(steps(false)).toEqual({ linux: atOnce, darwin: atOnce, win32: atOnce });
});

describe("start at login", () => {
  const approval = (byte: string) =>
    `\r\n    app.sluice.Sluice    REG_BINARY    ${byte}0000005B3C1F0A7E52DA01\r\n`;

  test.each([
    ["win32", true, "", "current"],
    ["win32", true, approval("02"), "current"],
    ["win32", true, approval("03"), "disabled"],
    ["win32", false, approval("03"), "disabled"],
    ["win32", false, approval("06"), "outdated"],
    ["darwin", true, "", "current"],
    ["darwin", false, "", "disabled"],
    ["linux", true, "Exec=a\n", "current"],
    ["linux", false, "", "outdated"],
    ["linux", false, "Exec=a\nHidden=false\n", "outdated"],
    ["linux", false, "Exec=a\nHidden=true\n", "disabled"],
    ["linux", false, "X-GNOME-Autostart-enabled=false\n", "disabled"],
  ] as const)("on %s, matching %s with %j is %s", (platform, matches, record, entry) => {
    expect(login.judgeLoginEntry(platform, { matches, record })).toBe(entry);
  });

  test("a disabled entry names the place where that was done", () => {
    expect(onEach(login.disabledLoginCaveat)).toEqual({
      linux: saying("desktop's"),
      darwin: saying("Login Items"),
      win32: saying("Task Manager"),
    });
  });

  test("macOS passes no arguments, so it is asked, and needs the packaged app", () => {
    expect(onEach((platform) => login.wasOpenedAtLogin(platform, () => true))).toEqual({
      linux: false,
      darwin: true,
      win32: false,
    });
    expect(login.wasOpenedAtLogin("darwin", () => false)).toBe(false);
    expect(onEach((platform) => login.loginObstacle(platform, false))).toEqual({
      darwin: saying("packaged"),
    });
    expect(onEach((platform) => login.loginObstacle(platform, true))).toEqual({});
  });
});

describe("sleep and shut down", () => {
  const lines = (action: "sleep" | "shut-down") =>
    onEach((platform) => powerCommand(platform, action).flat().join(" "));

  test("each system has its commands, and Windows checks the result of sleeping", () => {
    expect(lines("sleep")).toEqual({
      linux: "systemctl suspend",
      darwin: "pmset sleepnow",
      win32: expect.stringMatching(/^powershell.exe .*if \(-not .*SetSuspendState.*exit 1/),
    });
    expect(lines("shut-down")).toEqual({
      linux: "systemctl poweroff",
      darwin: saying('"System Events" to shut down'),
      win32: "shutdown.exe /s /t 0",
    });
  });

  test("only shutting a Mac down needs consent", () => {
    expect(onEach((platform) => consentCommand(platform, "sleep"))).toEqual({});
    expect(onEach((platform) => consentCommand(platform, "shut-down"))).toEqual({
      darwin: ["osascript", ["-e", saying('"System Events" to count')]],
    });
  });

  test("a refusal is told in the command's words, or by what mends it", () => {
    const failure = (output: object) => Object.assign(new Error("Command failed"), output);
    const stderr = "Not authorized (-1743)";
    expect(onEach((platform) => powerRefusal(platform, failure({ stderr })))).toEqual({
      linux: stderr,
      darwin: saying("Automation"),
      win32: stderr,
    });
    expect(powerRefusal("darwin", failure({ stderr: "", stdout: "No sleep\n" }))).toBe("No sleep");
    expect(powerRefusal("linux", failure({}))).toBe("Command failed");
  });
});

test("secrets are stored unencrypted only on Linux, and never in silence", () => {
  const keeping = (canEncrypt: boolean, backend: string) =>
    onEach((platform) => secretKeeping(platform, canEncrypt, () => backend));
  expect(keeping(true, "kwallet6")).toEqual({ linux: "sealed", darwin: "sealed", win32: "sealed" });
  expect(keeping(true, "basic_text")).toEqual({
    linux: "plain",
    darwin: "sealed",
    win32: "sealed",
  });
  expect(keeping(false, "kwallet6")).toEqual({
    linux: "plain",
    darwin: "withheld",
    win32: "withheld",
  });
  expect(onEach((platform) => secretsCaveat(platform, "sealed"))).toEqual({});
  expect(secretsCaveat("linux", "plain")).toContain("unencrypted");
  expect(secretsCaveat("darwin", "withheld")).toContain("keychain");
  expect(secretsCaveat("win32", "withheld")).toContain("forgotten");
});
