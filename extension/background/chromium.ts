import { WEB } from "../manifest";
import { isWeb } from "../rules/links";
import { cancel, nameOf, offer } from "./capture";
import { noteReply } from "./media";
import { note } from "./notes";
import { ignore } from "./session";
import { NAVIGATIONS, OTHERS, claim, exchangeOf } from "./traffic";

/** While a download waits for its name, its bytes keep coming, but it neither finishes nor asks where to go. */
export function captureInChromium(): void {
  chrome.webRequest.onHeadersReceived.addListener(
    (reply) => void noteReply(exchangeOf(reply)),
    { urls: WEB, types: [...NAVIGATIONS, ...OTHERS] },
    ["responseHeaders"],
  );
  chrome.downloads.onDeterminingFilename.addListener((item, goOn) => {
    if (item.byExtensionId) return false;
    const exchange = claim(item.finalUrl);
    const name = nameOf(item);
    if (!exchange) {
      const reason = isWeb(item.finalUrl)
        ? "Its request was not seen, so it cannot be repeated."
        : "It was made inside the browser, so there is no link to it.";
      note({ name, reason, isTrouble: false }).catch(ignore);
      return false;
    }
    void offer(exchange, name, () => cancel(item.id)).then((isTaken) => isTaken || goOn());
    return true;
  });
}
