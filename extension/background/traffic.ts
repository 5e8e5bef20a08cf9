// Follows the browser's requests, since only they tell the method and the very cookies that were sent.
import { MINUTE } from "../../shared/units";
import { IS_FIREFOX } from "../family";
import { WEB } from "../manifest";
import { type Exchange, type Hop, answerOf, hopOf } from "../rules/exchange";
import { withoutHash } from "../rules/links";

type Purpose = `${chrome.webRequest.ResourceType}`;

export const NAVIGATIONS: Purpose[] = ["main_frame", "sub_frame"];
export const OTHERS: Purpose[] = ["other", "object", "media", "xmlhttprequest"];
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const KEPT = 100;

const underWay = new Map<string, { hops: Hop[]; startedAt: number }>();
/** Those that a download may yet come of. */
let answered: Exchange[] = [];

export function watchRequests(): void {
  const filter = { urls: WEB, types: [...NAVIGATIONS, ...OTHERS] };
  chrome.webRequest.onSendHeaders.addListener(
    ({ requestId, url, method, requestHeaders, timeStamp }) => {
      const request = underWay.get(requestId) ?? { hops: [], startedAt: timeStamp };
      request.hops.push(hopOf(url, method, requestHeaders));
      underWay.set(requestId, request);
    },
    filter,
    // Chromium shows Cookie and Referer only to those who ask for more.
    IS_FIREFOX ? ["requestHeaders"] : ["requestHeaders", "extraHeaders"],
  );
  chrome.webRequest.onErrorOccurred.addListener(
    ({ requestId }) => void underWay.delete(requestId),
    filter,
  );
}

/** The exchange that a reply ends, unless it leads on. */
export function exchangeOf(
  reply: chrome.webRequest.OnHeadersReceivedDetails,
): Exchange | undefined {
  const { requestId, url, method, statusCode, tabId, frameId, type, timeStamp } = reply;
  if (REDIRECTS.has(statusCode)) return undefined;
  const { hops = [], startedAt = timeStamp } = underWay.get(requestId) ?? {};
  underWay.delete(requestId);
  // It came from the cache, or the background was ended while the server took its time.
  if (hops.at(-1)?.url !== url) hops.push(hopOf(url, method));
  const exchange: Exchange = {
    hops,
    url,
    answer: answerOf(url, statusCode, reply.responseHeaders),
    purpose: type,
    tabId,
    frameId,
    initiator: reply.originUrl ?? reply.initiator,
    startedAt,
    answeredAt: Date.now(),
  };
  if (type !== "xmlhttprequest" && type !== "media")
    answered = [...answered.slice(-KEPT), exchange];
  return exchange;
}

/** The latest exchange that ended at a link. It is given out once, so no download is offered twice. */
export function claim(url: string): Exchange | undefined {
  const recent = answered.filter(({ answeredAt }) => answeredAt > Date.now() - MINUTE);
  const found = recent.findLast((exchange) => withoutHash(exchange.url) === withoutHash(url));
  answered = recent.filter((exchange) => exchange !== found);
  return found;
}
