import type { Download } from "./model";

/**
 * Two links with one key fetch the same thing. The link reader has normalised them already, and
 * parsing each again would double the time that a long paste takes.
 */
const keyOf = (link: string): string =>
  /[@#]/.test(link) ? link.replace(/^(\w+:\/\/)[^/]*@/, "$1").replace(/#.*/, "") : link;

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
