import type { Download } from "./model";

/** Two links with one key fetch the same thing. */
function keyOf(link: string): string {
  const url = new URL(link);
  return url.origin + url.pathname + url.search;
}

/** Returns a function that finds the download, if any, that a link would repeat. */
export function duplicateFinder(
  downloads: Iterable<Download>,
): (link: string) => Download | undefined {
  const byKey = new Map<string, Download>();
  for (const download of downloads) {
    if (download.member === null && !download.missing) byKey.set(keyOf(download.url), download);
  }
  return (link) => (byKey.size > 0 ? byKey.get(keyOf(link)) : undefined);
}
