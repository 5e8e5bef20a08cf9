// Keeps, for each tab, the videos and sounds that its page has loaded.
import { type Exchange, isSurelyFile, linksOf } from "../rules/exchange";
import { withoutHash } from "../rules/links";
import { type Media, isPartOf, keyOf, mediaKindOf, partsOf, withParts } from "../rules/media";
import { inFrame, readPlaylist } from "./in-page";
import { ignore, recall, revise } from "./session";

const MAX_MEDIA = 30;

interface Found {
  page: string;
  list: Media[];
}

const slotOf = (tabId: number): string => `media ${tabId}`;
const pageIn = async (tabId: number): Promise<string> =>
  withoutHash((await chrome.tabs.get(tabId)).url ?? "");

export const mediaIn = async (tabId: number): Promise<Media[]> =>
  (await recall<Found>(slotOf(tabId)))?.list ?? [];

async function change(tabId: number, edit: (old?: Found) => Found | undefined): Promise<void> {
  let hadAny = false;
  await revise<Found>(slotOf(tabId), (old) => {
    hadAny = old !== undefined;
    return edit(old);
  });
  const { length } = await mediaIn(tabId);
  // Without a text of its own, a tab shows the mark for trouble.
  if (length > 0 || hadAny)
    await chrome.action.setBadgeText({ tabId, text: length > 0 ? String(length) : undefined });
}

const hasRoom = (list: Media[], media: Media): boolean =>
  list.length < MAX_MEDIA && !list.some(({ key }) => key === media.key) && !isPartOf(list, media);

async function add(exchange: Exchange, kind: Media["kind"]): Promise<void> {
  const { tabId, frameId, url, hops, answer } = exchange;
  const link = linksOf(hops).at(-1) ?? { url, headers: [] };
  const { name, size } = answer;
  const source = hops[0]?.url ?? url;
  const media: Media = { key: keyOf(url), kind, link, source, name, size, frameId, parts: [] };
  const page = await pageIn(tabId);
  let isNew = false;
  await change(tabId, (old) => {
    const list = old?.page === page ? old.list : [];
    isNew = hasRoom(list, media);
    return isNew ? { page, list: [...list, media] } : old;
  });
  if (!isNew || kind !== "HLS") return;
  // Only a master's text tells its variants from other videos.
  const hasCookies = link.headers.some(([header]) => /^cookie$/i.test(header));
  const playlist = await inFrame(tabId, frameId, readPlaylist, url, hasCookies);
  const read = { ...media, parts: partsOf(playlist ?? "", url) };
  await change(tabId, (old) => old && { ...old, list: withParts(old.list, read) });
}

export function noteReply(exchange: Exchange | undefined): void {
  if (!exchange || exchange.tabId < 0) return;
  const { tabId, purpose, answer } = exchange;
  if (purpose === "main_frame") {
    // A reload keeps the address, so only its reply shows it.
    if (/html/.test(answer.type ?? "") && !isSurelyFile(answer))
      change(tabId, () => undefined).catch(ignore);
    return;
  }
  const kind = mediaKindOf(exchange);
  if (kind) add(exchange, kind).catch(ignore);
}

export function followTabs(): void {
  // It also puts back the count, which browsers wipe at moments of their own.
  chrome.tabs.onUpdated.addListener((tabId, { url, status }) => {
    if (!url && !status) return;
    pageIn(tabId)
      .then((page) => change(tabId, (old) => (old?.page === page ? old : undefined)))
      .catch(ignore);
  });
  chrome.tabs.onRemoved.addListener((tabId) => void revise(slotOf(tabId), () => undefined));
}
