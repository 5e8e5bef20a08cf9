import { expect, test } from "vitest";
import { duplicateFinder } from "../../shared/duplicates";
import { download } from "./download";

test("a POST repeats no download, and none repeats it", () => {
  const listed = download({});
  const { url } = listed;
  expect(duplicateFinder([listed])({ url, body: null })).toBe(listed);
  expect(duplicateFinder([listed])({ url, body: "" })).toBeUndefined();
  expect(duplicateFinder([download({ isPost: true })])({ url })).toBeUndefined();
});
