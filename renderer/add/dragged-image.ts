import type { FoundLinks } from "../../shared/ipc";
import { readLinks } from "../../shared/links";
import { walkMarkup } from "../../shared/links/markup";
import type { AddRequest } from "../../shared/request";
import { KiB } from "../../shared/units";

/** Longer markup is a selection, or an image that is all there as data. */
const MAX_MARKUP = 64 * KiB;

/** The image that some markup consists of. One beside words is only a link's icon. */
function loneImage(html: string): AddRequest | undefined {
  if (html.length > MAX_MARKUP) return undefined;
  const sources: string[] = [];
  let hasWords = false;
  walkMarkup(html, false, {
    open: (tag, attributes) => void (tag === "img" && sources.push(attributes.get("src") ?? "")),
    close: () => undefined,
    text: () => void (hasWords = true),
  });
  const [source = "", another] = sources;
  if (hasWords || another !== undefined || !/^https?:[^\r\n]+$/i.test(source)) return undefined;
  return readLinks(source, { type: "text/uri-list" }).requests[0];
}

/** For an image inside a link, a browser lists the link, and names the image only in the markup. */
export function withDraggedImage(found: FoundLinks, html: string): FoundLinks {
  const { requests, skipped } = found;
  const image = requests.length + skipped.length === 1 ? loneImage(html) : undefined;
  if (!image) return found;
  const [link] = requests;
  if (link) return link.url === image.url ? found : { ...found, image };
  // A gallery's links often only run a script, and browsers may blank those.
  const leadsNowhere = /^(?:javascript|about):/i.test(skipped[0]?.text ?? "");
  return leadsNowhere ? { requests: [image], skipped: [] } : found;
}
