import { expect, test } from "vitest";
import { blankSite, parseFingerprint, parseSite, siteFor } from "../../shared/sites";

test.each([
  [" Example.ORG ", "example.org"],
  ["https://nas.local:5001/files?a=1", "https://nas.local:5001"],
  ["*.bücher.example", "*.xn--bcher-kva.example"],
  ["[::1]:8080", "[::1]:8080"],
  ["ann@example.org", undefined],
  ["a b", undefined],
  ["", undefined],
])("the site in %j is %j", (text, site) => expect(parseSite(text)).toBe(site));

test.each([
  ["https://a.test/", "https://a.test"],
  ["https://a.test:8443/", "a.test"],
  ["http://a.test:81/", "a.test:81"],
  ["http://x.a.test/", "*.a.test"],
  ["http://nota.test/", "*"],
])("%s belongs to %s", (link, site) => {
  const sites = ["*", "*.a.test", "a.test", "a.test:81", "https://a.test"].map(blankSite);
  expect(siteFor(sites, new URL(link), () => true)?.site).toBe(site);
});

test("a fingerprint is read as tools print it", () => {
  const hex = "ab".repeat(32);
  const colons = Array(32).fill("AB").join(":");
  expect([hex, colons, `sha256 Fingerprint=${colons}`, hex.slice(2)].map(parseFingerprint)).toEqual(
    [hex, hex, hex, undefined],
  );
});
