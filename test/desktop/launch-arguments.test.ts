import { expect, test } from "vitest";
import { readLaunch } from "../../electron/desktop/launch-arguments";

test("flags and the app's own folder are not targets", () => {
  const argv = ["electron", "--inspect=0", "/opt/app", "--no-sandbox", "HTTP://a.test/x"];
  expect(readLaunch(argv, "/home", true)).toEqual({ targets: ["HTTP://a.test/x"], hidden: false });
  expect(readLaunch(["sluice", "--hidden"], "/home", false)).toEqual({ targets: [], hidden: true });
});

test("paths and file links become absolute, and other schemes are kept to be explained", () => {
  const argv = ["sluice", "list.txt", "file:///tmp/a%20b.meta4", "magnet:?xt=1"];
  expect(readLaunch(argv, "/home", false).targets).toEqual([
    "/home/list.txt",
    "/tmp/a b.meta4",
    "magnet:?xt=1",
  ]);
});
