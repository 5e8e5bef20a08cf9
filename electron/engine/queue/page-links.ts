import { nameFromUrl } from "../../../shared/file-name";
import type { Download, PageLink } from "../../../shared/model";
import { SluiceError } from "../../../shared/problems";
import { addRequestsSchema, type Batch } from "../../../shared/request";
import { validate } from "../../../shared/validate";
import { listPage } from "../kinds";
import { isHome } from "../net/address";
import { addRecords, inBatch, recordFor } from "./add";
import type { Queue } from "./context";
import type { Entry } from "./entry";

export async function listPageLinks(
  { services, closing }: Queue,
  entry: Entry,
): Promise<PageLink[]> {
  entry.pageListing = await listPage(services, entry.record, closing);
  return entry.pageListing.links;
}

/** Queues links that a download's page holds, asked for as a click on the page would. */
export function addFromPage(
  queue: Queue,
  { record: page, pageListing }: Entry,
  urls: readonly string[],
  batch?: Batch,
): Promise<Download[]> {
  if (page.chunks.length > 0 || page.state.kind === "done")
    throw new SluiceError("not-available", "That download is no page that waits for a choice.");
  const home = new URL(page.url);
  const { headers, logins, proxy } = page.secrets;
  const requests = validate(
    addRequestsSchema,
    urls.map((url) => ({ url })),
  );
  // Only a name that the page itself gives goes before the server's.
  const named = pageListing?.links.filter(({ url, name }) => name !== nameFromUrl(url));
  const names = new Map(named?.map(({ url, name }) => [url, name]));
  const records = requests.map(({ url }) => {
    const isOwn = isHome(new URL(url), home);
    const kept = headers.filter(([name]) =>
      isOwn ? !/^referer$/i.test(name) : /^user-agent$/i.test(name),
    );
    return recordFor(queue, {
      ...page.choices,
      url,
      name: names.get(url),
      onPage: undefined,
      title: pageListing?.title,
      page: page.url,
      dir: page.root,
      headers: [
        ...kept,
        ["Referer", isOwn ? home.origin + home.pathname + home.search : `${home.origin}/`],
      ],
      login: isOwn ? logins[home.origin] : undefined,
      proxy,
    });
  });
  return addRecords(queue, inBatch(records, batch));
}
