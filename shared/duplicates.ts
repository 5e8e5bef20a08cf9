import type { Download } from "./model";
import type { AddRequest } from "./request";

/**
 * Two links with one key fetch the same thing. The link reader has normalised them already, and
 * parsing each again would double the time that a long paste takes.
 */
const keyOf = (link: string): string =>
  /[@#]/.test(link) ? link.replace(/^(\w+:\/\/)[^/]*@/, "$1").replace(/#.*/, "") : link;

type Asking = Pick<AddRequest, "url" | "body">;

/** An empty body makes a POST too. */
export const isPost = ({ body }: Pick<AddRequest, "body">): boolean => typeof body === "string";

/**
 * Returns a function that finds the download, if any, that a request would repeat. What a POST
 * fetches depends on its data, so it repeats nothing and nothing repeats it.
 */
export function duplicateFinder(
  downloads: Iterable<Download>,
): (request: Asking) => Download | undefined {
  const byKey = new Map<string, Download>();
  for (const download of downloads) {
    if (download.member !== null || download.missing || download.isPost) continue;
    byKey.set(keyOf(download.url), download);
  }
  return (request) =>
    byKey.size > 0 && !isPost(request) ? byKey.get(keyOf(request.url)) : undefined;
}
