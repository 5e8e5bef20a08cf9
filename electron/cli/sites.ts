import { SluiceError } from "../../shared/problems";
import { isEncrypted, originOf } from "../../shared/schemes";
import type { SettingsPatch } from "../../shared/settings";
import { EVERY_SITE, type Site, blankSite, withSite } from "../../shared/sites";
import type { SiteFlags } from "./flags";

/** A plain link may lead to any secure port of its host. */
function siteOf(link: string): string {
  const url = new URL(link);
  return isEncrypted(url) ? originOf(url) : url.hostname;
}

/** Whether any of the flags is for the hosts of the links. */
export const namesHosts = ({ cert, pin = [] }: SiteFlags): boolean => !!cert || pin.length > 0;

/** The settings that some flags stand for. A pin or a certificate without a host is for those of `links`. */
export function siteSettings(flags: SiteFlags, links: readonly string[]): SettingsPatch {
  const {
    userAgent,
    cert: certFile,
    key: keyFile = "",
    keyPassword = "",
    certHost,
    identity,
    pin = [],
  } = flags;
  if (!certFile && (keyFile || certHost || (keyPassword && !identity)))
    throw new SluiceError(
      "bad-input",
      "--key, --key-password and --cert-host go with --cert; --key-password also with --identity.",
    );
  const hosts = namesHosts(flags) ? [...new Set(links.map(siteOf))] : [];
  let sites: Site[] = userAgent ? withSite([], EVERY_SITE, { userAgent }) : [];
  const certified = certHost ?? (links.length > 0 ? hosts : [EVERY_SITE]);
  for (const site of certFile ? certified : [])
    sites = withSite(sites, site, { certFile, keyFile, keyPassword });
  // An entry of its own, since one that has a certificate gives its key to that.
  if (identity) sites.push({ ...blankSite(EVERY_SITE), keyFile: identity, keyPassword });
  for (const { site: named, fingerprint } of pin) {
    if (!named && links.length === 0)
      throw new SluiceError("bad-input", "Name the host: --pin HOST=SHA256.");
    for (const site of named ? [named] : hosts) {
      const earlier = sites.find((entry) => entry.site === site)?.pins ?? [];
      sites = withSite(sites, site, { pins: [...earlier, fingerprint] });
    }
  }
  return { sites, cookiesFile: flags.cookies, netrcFile: flags.netrcFile };
}
