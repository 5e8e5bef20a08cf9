// What the popup and the menu do with a tab's videos.
import type { BrowserInput } from "../../shared/browser";
import type { MediaFacts, MediaItem } from "../asks";
import { fromTab } from "../rules/links";
import { type Media, isStream } from "../rules/media";
import { factsOf } from "../rules/qualities";
import { asSent } from "./cookies";
import { call } from "./host";
import { inFrame, readPlayer } from "./in-page";
import { mediaIn } from "./media";

export async function listMedia(tabId: number): Promise<MediaItem[]> {
  const { title } = fromTab(await chrome.tabs.get(tabId));
  const all = await mediaIn(tabId);
  const hasSeveral = all.filter(isStream).length > 1;
  const titleOf = ({ key }: Media): string | undefined =>
    hasSeveral
      ? [key.split("/").slice(3).slice(-2).join("/"), title].filter(Boolean).join(" · ")
      : title;
  return all.map((media) => ({
    key: media.key,
    kind: media.kind,
    title: (isStream(media) && titleOf(media)) || media.name,
  }));
}

async function find(tabId: number, key: string): Promise<[Media, BrowserInput<"listVideo">]> {
  const media = (await mediaIn(tabId)).find((one) => one.key === key);
  if (!media) throw new Error("The page no longer has it.");
  const tab = await chrome.tabs.get(tabId);
  return [media, { ...fromTab(tab), link: await asSent(media.link, { tab, isEmbedded: true }) }];
}

export async function describeMedia(tabId: number, key: string): Promise<MediaFacts> {
  const [media, request] = await find(tabId, key);
  if (isStream(media)) return factsOf(await call("listVideo", request));
  const player = await inFrame(tabId, media.frameId, readPlayer, media.source);
  return {
    qualities: [{ height: player?.height || null, size: media.size, isChosen: true }],
    seconds: player?.seconds || null,
    isLive: false,
    isLocked: player?.isLocked ?? false,
  };
}

export async function downloadMedia(tabId: number, key: string, variant?: string): Promise<void> {
  const [media, request] = await find(tabId, key);
  await call("download", isStream(media) ? { ...request, video: { variant } } : request);
}
