import { MESSAGE_BYTES } from "../../shared/browser-identity";
import { WEB } from "../manifest";
import type { Exchange } from "../rules/exchange";
import { isWeb } from "../rules/links";
import { cancel, nameOf, offer } from "./capture";
import { noteReply } from "./media";
import { note } from "./notes";
import { ignore } from "./session";
import { NAVIGATIONS, OTHERS, claim, exchangeOf } from "./traffic";

const LOOKS = 10;
const LOOK_MS = 50;

/** Only its size tells a small file from an error message. Where the server gives none, the browser soon has it all. */
async function measured(exchange: Exchange, id: number): Promise<Exchange> {
  for (let look = 0; exchange.answer.size === null && look < LOOKS; look++) {
    const [item] = (await chrome.downloads.search({ id }).catch(ignore)) ?? [];
    if (!item || item.bytesReceived >= MESSAGE_BYTES) break;
    if (item.totalBytes > 0 && item.totalBytes === item.bytesReceived)
      return { ...exchange, answer: { ...exchange.answer, size: item.totalBytes } };
    await new Promise((resolve) => setTimeout(resolve, LOOK_MS));
  }
  return exchange;
}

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
    void measured(exchange, item.id)
      .then((known) => offer(known, name, () => cancel(item.id)))
      .then((isTaken) => isTaken || goOn());
    return true;
  });
}
