import { nameFromUrl } from "../../shared/file-name";
import { linksIn } from "../../shared/links/scan";
import { messageOf } from "../../shared/problems";
import { linkFault } from "../../shared/request";
import { WEB } from "../manifest";
import { fromTab, isWeb, withoutHash } from "../rules/links";
import { isStream } from "../rules/media";
import { type Place, linkAt } from "./cookies";
import { call } from "./host";
import { inFrame, readLinks } from "./in-page";
import { mediaIn } from "./media";
import { note } from "./notes";
import { downloadMedia } from "./videos";

/** Each link goes with its cookies, and all must fit in one message. */
const MAX_PICKED = 5000;

type Info = chrome.contextMenus.OnClickData;
type Tab = chrome.tabs.Tab;

const ITEMS: chrome.contextMenus.CreateProperties[] = [
  {
    id: "link",
    title: "Download link with Sluice",
    contexts: ["link"],
    targetUrlPatterns: [...WEB, "ftp://*/*"],
  },
  { id: "image", title: "Download image with Sluice", contexts: ["image"], targetUrlPatterns: WEB },
  { id: "video", title: "Download video with Sluice", contexts: ["video"] },
  { id: "audio", title: "Download audio with Sluice", contexts: ["audio"] },
  { id: "selection", title: "Download selected links with Sluice…", contexts: ["selection"] },
  { id: "page", title: "Download all links with Sluice…", contexts: ["page", "frame"] },
];

export async function createMenu(): Promise<void> {
  await chrome.contextMenus.removeAll();
  for (const item of ITEMS) chrome.contextMenus.create({ ...item, documentUrlPatterns: WEB });
}

async function download(url: string, place: Place): Promise<void> {
  await call("download", { ...fromTab(place.tab), link: await linkAt(url, place) });
}

/** A player that is fed by a script has no link of its own, so its frame's stream is meant. */
async function downloadStream(tabId: number, frameId: number): Promise<void> {
  const streams = (await mediaIn(tabId)).filter(
    (media) => isStream(media) && media.frameId === frameId,
  );
  const [only] = streams;
  if (!only) throw new Error("No stream was seen for this player. Play it, and try again.");
  if (streams.length > 1) throw new Error("The page has several streams. Choose one above.");
  await downloadMedia(tabId, only.key);
}

async function pick(
  tabId: number,
  frameId: number,
  onlySelected: boolean,
  place: Place,
): Promise<void> {
  const found = await inFrame(tabId, frameId, readLinks, onlySelected);
  if (!found) throw new Error("The browser lets no extension read this page.");
  const urls = [...new Set([...found.links, ...linksIn(found.text)].map(withoutHash))].filter(
    (url) => !linkFault(url) && url !== withoutHash(place.frame ?? ""),
  );
  if (urls.length === 0) throw new Error("There are no links to download.");
  if (urls.length > MAX_PICKED) throw new Error("There are too many links. Select some of them.");
  const links = await Promise.all(urls.map((url) => linkAt(url, place)));
  await call("pick", { ...fromTab(place.tab), links });
}

function act(info: Info, tab: Tab | undefined): Promise<void> {
  const { menuItemId: item, linkUrl = "", srcUrl = "", frameId = 0 } = info;
  const place = { tab, frame: info.frameUrl ?? info.pageUrl, isEmbedded: false };
  const tabId = tab?.id ?? -1;
  if (item === "link") return download(linkUrl, place);
  if (item === "selection" || item === "page")
    return pick(tabId, frameId, item === "selection", place);
  return isWeb(srcUrl)
    ? download(srcUrl, { ...place, isEmbedded: true })
    : downloadStream(tabId, frameId);
}

export function onMenuClick(info: Info, tab?: Tab): void {
  act(info, tab).catch((error: unknown) => {
    const url = info.menuItemId === "link" ? info.linkUrl : info.srcUrl;
    const name = url && isWeb(url) ? nameFromUrl(url) : (fromTab(tab).title ?? "This page");
    return note({ name, reason: messageOf(error), isTrouble: true });
  });
}
