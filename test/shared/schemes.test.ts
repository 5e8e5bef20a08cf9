import { expect, test } from "vitest";
import { canonical, isHome, withoutSecrets } from "../../electron/engine/net/address";
import { readLinks } from "../../shared/links";
import { linkFault } from "../../shared/request";
import { originOf } from "../../shared/schemes";
import { blankSite, formatFingerprint, parseFingerprint, siteFor } from "../../shared/sites";

test.each([
  ["sftp://ann@NAS.Test:22/a", "sftp://nas.test"],
  ["ftps://bücher.test:990", "ftps://xn--bcher-kva.test"],
  ["ftpes://[::1]:2121/a", "ftpes://[::1]:2121"],
  ["ftp://A.test:21/a", "ftp://a.test"],
])("the origin of %s is %s", (link, origin) => {
  expect(originOf(link)).toBe(origin);
  expect(canonical(link)).toBe(origin + (new URL(link).pathname || "/"));
  expect(siteFor([blankSite(origin)], new URL(canonical(link)), () => true)).toBeDefined();
});

test("servers whose URL has no origin are still told apart", () => {
  const home = new URL("sftp://a.test/x");
  for (const other of ["sftp://b.test/x", "ftps://a.test/x", "https://a.test/x"])
    expect(isHome(new URL(other), home)).toBe(false);
  expect(withoutSecrets(new URL("sftp://ann:secret@a.test/x?y"))).toBe("sftp://a.test/x");
});

test.each([
  "sftp:///a",
  "sftp:a",
  "ftp://a.test/a%0d%0aDELE",
  "ftps://a.test/%0A",
  "sftp://a.test/%00",
])("%s is no link", (link) => expect(linkFault(link)).toMatch(/host|line break/));

test.each([
  ["See SFTP://NAS.test/~/a.iso.", { url: "sftp://nas.test/~/a.iso" }],
  ["sftp://nas.test", { url: "sftp://nas.test/" }],
  ["ftps://a.test/my file.zip", { url: "ftps://a.test/my%20file.zip" }],
  [
    "curl ftp://a.test/a --ssl-reqd -u ann:x",
    { url: "ftpes://a.test/a", login: { username: "ann", password: "x" } },
  ],
  [
    "ftp://a.test/a\n  ftp-user=ann\n  ftp-passwd=x\n  http-user=bob",
    { url: "ftp://a.test/a", login: { username: "ann", password: "x" } },
  ],
])("reads %s", (text, request) => expect(readLinks(text).requests).toEqual([request]));

test("a host key's fingerprint is read and shown in ssh-keygen's form", () => {
  const shown = "SHA256:47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU";
  const hex = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
  expect([parseFingerprint(shown), formatFingerprint(hex, "sftp://a.test")]).toEqual([hex, shown]);
});
