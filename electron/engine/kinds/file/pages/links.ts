import { nameFromUrl, safeFileName } from "../../../../../shared/file-name";
import { Collector } from "../../../../../shared/links/collector";
import { checkInputSize, toText } from "../../../../../shared/links/decode";
import { readMarkup } from "../../../../../shared/links/html";
import type { PageLink } from "../../../../../shared/model";
import { readPage } from "./read";

/** The links of a page that was reached at `address`. */
export function linksOfPage(
  bytes: Buffer,
  address: string,
): { links: PageLink[]; title: string | undefined } {
  checkInputSize(bytes);
  const html = toText(bytes);
  const { title, manifest } = readPage(html, address);
  const found = new Collector();
  if (manifest) found.add([manifest]);
  readMarkup(html, false, found, address);
  const links = found.requests
    .filter(({ url }) => url !== address)
    .map(({ url, name }) => ({ url, name: name ? safeFileName(name) : nameFromUrl(url) }));
  return { links, title };
}
