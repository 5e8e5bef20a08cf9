import { SluiceError } from "../../shared/problems";
import {
  EVERY_SITE,
  formatFingerprint,
  isSshSite,
  parseFingerprint,
  parseSite,
  type Site,
} from "../../shared/sites";
import { excerpt } from "../../shared/text";
import { count } from "../format";

/** A site's entry as it stands in a form. */
export type SiteForm = Record<keyof Site, string>;

export const formOf = (entry: Site): SiteForm => ({
  ...entry,
  pins: entry.pins.map((pin) => formatFingerprint(pin, entry.site)).join("\n"),
});

export const siteName = (site: string): string => (site === EVERY_SITE ? "All sites" : site);

/** What an entry holds, without its secrets. */
export function summaryOf(entry: Site): string {
  const { site, username, password, userAgent, pins, certFile, keyFile } = entry;
  const parts = [
    username ? `Signs in as ${username}` : password && "Password",
    userAgent && "User-Agent",
    pins.length > 0 &&
      count(pins.length, isSshSite(site) ? "trusted host key" : "trusted certificate"),
    certFile ? "Client certificate" : keyFile && "SSH key",
  ];
  return parts.filter(Boolean).join(" · ") || "Nothing set";
}

function readPin(line: string): string {
  const pin = parseFingerprint(line);
  if (pin) return pin;
  throw new SluiceError(
    "bad-input",
    `“${excerpt(line.trim(), 40)}” is not a SHA-256 fingerprint, which has 64 hex digits.`,
  );
}

/** The list with the form in the place of the entry for `replaced`, or else at its end. */
export function withForm(sites: readonly Site[], form: SiteForm, replaced?: string): Site[] {
  // A site that cannot be read is passed on as typed, for the engine to refuse in its own words.
  const site = parseSite(form.site) ?? form.site;
  if (site !== replaced && sites.some((other) => other.site === site)) {
    throw new SluiceError("bad-input", `There is an entry for ${site} already. Edit that one.`);
  }
  const pinLines = form.pins.split("\n").filter((line) => line.trim());
  const entry: Site = {
    ...form,
    site,
    userAgent: form.userAgent.trim(),
    pins: [...new Set(pinLines.map(readPin))],
    certFile: form.certFile.trim(),
    keyFile: form.keyFile.trim(),
  };
  const index = sites.findIndex((other) => other.site === replaced);
  return index < 0 ? [...sites, entry] : sites.with(index, entry);
}
