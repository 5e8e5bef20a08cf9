import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { cachePath, cached } from "../../scripts/lib/cache.mjs";

let home: string;

beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), "sluice-cache-"));
  for (const name of ["XDG_CACHE_HOME", "LOCALAPPDATA", "HOME"]) vi.stubEnv(name, home);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

const maker = (text: string) => (scratch: string) => {
  mkdirSync(join(scratch, "made"));
  writeFileSync(join(scratch, "made/file"), text);
  return join(scratch, "made");
};

test("two that race for a runtime both get the same whole one", async () => {
  const [first, second] = await Promise.all([
    cached("tool", maker("a")),
    cached("tool", maker("b")),
  ]);
  expect(first).toBe(second);
  expect(readFileSync(join(first, "file"), "utf8")).toMatch(/^[ab]$/);
  expect(readdirSync(cachePath())).toEqual(["tool"]);
});

test("a failure leaves nothing behind, and a success is made once", async () => {
  await expect(cached("tool", () => Promise.reject(new Error("offline")))).rejects.toThrow(
    "offline",
  );
  expect(readdirSync(cachePath())).toEqual([]);
  await cached("tool", maker("a"));
  expect(readFileSync(join(await cached("tool", maker("b")), "file"), "utf8")).toBe("a");
});
