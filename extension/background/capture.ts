import { messageOf } from "../../shared/problems";
import { SECOND } from "../../shared/units";
import { type Exchange, linksOf } from "../rules/exchange";
import { type From, fromTab, isWeb } from "../rules/links";
import { reasonToLeave } from "../rules/rules";
import { loadRules } from "../saved-rules";
import { clickBehind } from "./clicks";
import { asSent } from "./cookies";
import { call } from "./host";
import { note } from "./notes";
import { ignore } from "./session";

/** Chromium holds a download for an extension for 15 s. Sluice's time and its reply's both fit in that. */
const OFFER_MS = 13 * SECOND;
const REPLY_MS = SECOND;

/** Ends the browser's own download. Resolves to false if it was too late for that. */
type Stop = () => Promise<boolean>;

function pageOf(exchange: Exchange, tab: chrome.tabs.Tab | undefined): From {
  // A typed address has nothing to do with the page that the tab shows.
  if (!isWeb(exchange.initiator)) return {};
  return isWeb(tab?.url) ? fromTab(tab) : (clickBehind(exchange)?.from ?? {});
}

const discard = (id: string): Promise<unknown> => call("discard", { id }).catch(ignore);

/** Whatever Sluice takes after the browser has gone on would be a second copy. */
function inTime(capturing: Promise<string>, until: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(new Error("Sluice did not answer in time."));
      capturing.then(discard, ignore);
    }, until - Date.now());
    capturing.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

/** Offers Sluice a download of the browser's, which is stopped only once Sluice has it arriving. Never rejects. */
export async function offer(exchange: Exchange, name: string, stop: Stop): Promise<boolean> {
  const until = Date.now() + OFFER_MS;
  const leave = (reason: string, isTrouble: boolean): false => {
    note({ name, reason, isTrouble }).catch(ignore);
    return false;
  };
  try {
    const { tabId, hops, answer, purpose } = exchange;
    const tab = tabId < 0 ? undefined : await chrome.tabs.get(tabId).catch(ignore);
    const from = pageOf(exchange, tab);
    const candidate = {
      exchange,
      name,
      page: from.page,
      shown: tab?.url,
      click: clickBehind(exchange),
    };
    const reason = reasonToLeave(await loadRules(), candidate);
    if (reason) return leave(reason, false);
    const place = { tab, isEmbedded: purpose === "sub_frame" };
    const links = await Promise.all(
      linksOf(hops).map(async (link) => ({ ...(await asSent(link, place)), name })),
    );
    const { size, tag, modified, type } = answer;
    const id = await inTime(
      call("capture", { ...from, links, size, tag, modified, type, until }),
      until + REPLY_MS,
    );
    if (await stop()) return true;
    await discard(id);
    return leave("The browser had finished it already.", false);
  } catch (error) {
    return leave(`${messageOf(error)} The browser kept the download.`, true);
  }
}

/** Cancels a download that is in the browser's list, and takes it off that. */
export async function cancel(id: number): Promise<boolean> {
  await chrome.downloads.cancel(id).catch(ignore);
  const [item] = await chrome.downloads.search({ id });
  if (item && item.state !== "interrupted") return false;
  await chrome.downloads.erase({ id });
  return true;
}

export const nameOf = ({ filename }: chrome.downloads.DownloadItem): string =>
  filename.split(/[/\\]/).at(-1) ?? "";
