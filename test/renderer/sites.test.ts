import { expect, test } from "vitest";
import { formOf, summaryOf, withForm } from "../../renderer/settings/site-form";
import { blankSite } from "../../shared/sites";

const nas = { ...blankSite("https://nas.test"), password: " pass ", pins: ["ab".repeat(32)] };
const other = blankSite("other.test");

test("an entry survives its form, and keeps its place when it is renamed", () => {
  expect(withForm([nas, other], formOf(nas), nas.site)).toEqual([nas, other]);
  const renamed = { ...formOf(nas), site: " HTTPS://Box.test/files/a.zip " };
  expect(withForm([nas, other], renamed, nas.site)).toEqual([
    { ...nas, site: "https://box.test" },
    other,
  ]);
});

test("a form overwrites no other entry, and a bad fingerprint is named", () => {
  expect(() => withForm([nas], formOf(nas))).toThrow("already");
  expect(() => withForm([], { ...formOf(nas), pins: "AB:CD" })).toThrow("“AB:CD” is not");
});

test("a summary holds no secret", () => {
  expect(summaryOf(nas)).toBe("Password · 1 trusted certificate");
});
