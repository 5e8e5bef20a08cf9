import { PROTOCOL_NAMES, schemeOf } from "../../shared/schemes";
import { excerpt, percentDecode } from "../../shared/text";

/** What a link for another program calls its file, if it says. */
export function nameInLink(link: string): string | undefined {
  const scheme = schemeOf(link);
  const inMagnet = scheme === "magnet" && new URLSearchParams(link.replace(/^.*?\?/, "")).get("dn");
  const inEd2k = scheme === "ed2k" && /^ed2k:\/\/\|file\|([^|]+)/i.exec(link)?.[1];
  const name =
    inMagnet || (inEd2k && inEd2k.replace(/(?:%[\da-f]{2})+/gi, (run) => percentDecode(run)));
  return name ? excerpt(name) : undefined;
}

/** Why Sluice leaves such links alone. */
export function whyNotTaken(scheme: string): string {
  if (scheme === "magnet") return "Magnet links need a BitTorrent app.";
  if (scheme === "ed2k") return "eD2k links need an app such as eMule.";
  if (scheme === "blob" || scheme === "data")
    return `A ${scheme}: link exists only inside its page. Save it from the browser.`;
  return `${scheme}: links are unsupported. Sluice downloads over ${PROTOCOL_NAMES}.`;
}
