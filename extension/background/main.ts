// Wiring only. A browser wakes the background only for listeners that were added as it loaded.
import { IS_FIREFOX } from "../family";
import { captureInChromium } from "./chromium";
import { captureInFirefox } from "./firefox";
import { presence } from "./host";
import { followTabs } from "./media";
import { createMenu, onMenuClick } from "./menu";
import { onMessage } from "./messages";
import { watchRequests } from "./traffic";

function begin(): void {
  void createMenu();
  void chrome.action.setBadgeBackgroundColor({ color: "#1f6bec" });
  void chrome.action.setBadgeTextColor({ color: "#ffffff" });
  // Lets Sluice's settings show this browser as connected.
  void presence();
}

watchRequests();
followTabs();
if (IS_FIREFOX) captureInFirefox();
else captureInChromium();
chrome.contextMenus.onClicked.addListener(onMenuClick);
chrome.runtime.onMessage.addListener(onMessage);
chrome.runtime.onInstalled.addListener(begin);
chrome.runtime.onStartup.addListener(begin);
