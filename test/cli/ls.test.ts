import { expect, test } from "vitest";
import { startCli } from "../support/cli";
import { scratch, serving } from "../support/engine";
import type { Served } from "../support/origin";
import { zipOf } from "../support/zip";

async function ls(file: Served, path: string, ...flags: string[]) {
  const { url } = await serving((exchange) => exchange.send(file));
  return startCli(["ls", url + path, ...flags], scratch()).ended;
}

const archive = () => zipOf({ "d/a.txt": Buffer.from("hello") });

test.each(["/a.zip", "/get", "/get/"])("the archive at %s is listed", async (path) => {
  expect(await ls(archive(), path)).toMatchObject({ code: 0, stdout: "5  d/a.txt\n" });
});

test("a file of no kind that can be listed is left to get", async () => {
  expect(await ls(Buffer.alloc(1000, 1), "/a.bin")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("sluice get fetches the whole file"),
  });
});

test("--recursive takes nothing but a folder", async () => {
  expect(await ls(archive(), "/a.zip", "--recursive")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no folder"),
  });
});
