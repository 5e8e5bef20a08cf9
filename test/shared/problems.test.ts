import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PROBLEM_CODES } from "../../shared/problems";

test("the manual explains every error code", () => {
  const manual = readFileSync(new URL("../../docs/reliability.md", import.meta.url), "utf8");
  expect(PROBLEM_CODES.filter((code) => !manual.includes(`\`${code}\``))).toEqual([]);
});
