import { nameFromUrl, safeFileName } from "../../../../../shared/file-name";
import { Collector } from "../../../../../shared/links/collector";
import { toText } from "../../../../../shared/links/decode";
import { readMarkup } from "../../../../../shared/links/html";
import type { PageLink } from "../../../../../shared/model";

/** The links of a page that was reached at `address`. */
export function linksOfPage(bytes: Buffer, address: string): PageLink[] {
  const found = new Collector();
  readMarkup(toText(bytes), false, found, address);
  return found.requests
    .filter(({ url }) => url !== address)
    .map(({ url, name }) => ({ url, name: name ? safeFileName(name) : nameFromUrl(url) }));
}
