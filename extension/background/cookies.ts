import type { BrowserLink } from "../../shared/browser";
import { IS_FIREFOX } from "../family";
import { composeLink, isWeb } from "../rules/links";

export interface Place {
  tab: chrome.tabs.Tab | undefined;
  /** The page or frame that has the link. */
  frame?: string;
  /** It is loaded inside the page, as a picture is, and not followed. */
  isEmbedded: boolean;
}

/** A link with its own cookies, from the tab's container. */
export async function linkAt(url: string, { tab, frame, isEmbedded }: Place): Promise<BrowserLink> {
  if (!isWeb(url)) return { url, headers: [] };
  // These two ask for the cookies of every partition, of which `composeLink` picks one.
  const everywhere = { partitionKey: {}, ...(IS_FIREFOX && { firstPartyDomain: null }) };
  const cookies = await chrome.cookies.getAll({ url, storeId: tab?.cookieStoreId, ...everywhere });
  return composeLink(url, cookies, {
    frame: frame ?? tab?.url,
    inside: isEmbedded ? tab?.url : undefined,
    userAgent: navigator.userAgent,
  });
}

/** The link as the browser sent it or, where that was not seen, as it would. */
export const asSent = async (link: BrowserLink, place: Place): Promise<BrowserLink> =>
  link.headers.length > 0 ? link : linkAt(link.url, place);
