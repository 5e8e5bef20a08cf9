import { safeFileName } from "../../shared/file-name";
import { SECOND } from "../../shared/units";
import { WEB } from "../manifest";
import { isOn } from "../rules/clicks";
import { type Exchange, isNavigation, isSurelyFile } from "../rules/exchange";
import { isWeb } from "../rules/links";
import { cancel, nameOf, offer } from "./capture";
import { clickBehind, saveAsOf } from "./clicks";
import { noteReply } from "./media";
import { ignore } from "./session";
import { NAVIGATIONS, OTHERS, claim, exchangeOf } from "./traffic";

/** A download that begins later than this after its reply is one that the user has saved by a dialog. */
const PROMPT_MS = 2 * SECOND;

/** Tabs that have not had a reply yet. */
const newTabs = new Set<number>();

/** Firefox closes a tab that a link opened only for a download, but not if the reply is cancelled. */
async function closeIfBlank({ tabId, initiator }: Exchange): Promise<void> {
  if (isWeb(initiator) && !isWeb((await chrome.tabs.get(tabId)).url))
    await chrome.tabs.remove(tabId);
}

function holdIfFile(
  reply: chrome.webRequest.OnHeadersReceivedDetails,
): Promise<chrome.webRequest.BlockingResponse> | undefined {
  const exchange = exchangeOf(reply);
  if (!exchange) return undefined;
  const { answer, purpose, tabId, url } = exchange;
  const isNewTab = purpose === "main_frame" && newTabs.delete(tabId);
  const saveAs = saveAsOf(exchange);
  if (answer.status !== 200 || (saveAs === undefined && !isSurelyFile(answer)))
    return void noteReply(exchange);
  // A frame that acts by itself may be one that Firefox allows no download.
  const click = clickBehind(exchange);
  if (
    purpose === "sub_frame" &&
    !(click?.tabId === tabId && isOn(click, exchange.hops[0]?.url ?? ""))
  )
    return undefined;
  claim(url);
  const name = saveAs && !answer.isNamed ? safeFileName(saveAs) : answer.name;
  return offer(exchange, name, async () => true).then((isTaken) => {
    if (isTaken && isNewTab) closeIfBlank(exchange).catch(ignore);
    return { cancel: isTaken };
  });
}

/** Firefox cannot hold a download, but it can hold the reply that is about to become one. */
export function captureInFirefox(): void {
  const { onHeadersReceived } = browser.webRequest;
  onHeadersReceived.addListener(holdIfFile, { urls: WEB, types: NAVIGATIONS }, [
    "blocking",
    "responseHeaders",
  ]);
  onHeadersReceived.addListener(
    (reply) => void noteReply(exchangeOf(reply)),
    { urls: WEB, types: OTHERS },
    ["responseHeaders"],
  );
  chrome.tabs.onCreated.addListener(({ id = -1 }) => void newTabs.add(id));
  chrome.tabs.onRemoved.addListener((id) => void newTabs.delete(id));
  // What could not be told from its reply runs on in the browser while Sluice tries.
  chrome.downloads.onCreated.addListener((item) => {
    const exchange = item.byExtensionId ? undefined : claim(item.url);
    if (exchange && isNavigation(exchange) && Date.now() - exchange.answeredAt < PROMPT_MS)
      void offer(exchange, nameOf(item), () => cancel(item.id));
  });
}
