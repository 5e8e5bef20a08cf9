// Functions that are sent into a page to run there, so each uses nothing from outside itself.
import { ignore } from "./session";

/** Undefined where the page cannot be reached. */
export async function inFrame<Given extends unknown[], Result>(
  tabId: number,
  frameId: number,
  func: (...given: Given) => Result,
  ...args: Given
): Promise<Awaited<Result> | undefined> {
  const target = { tabId, frameIds: [frameId] };
  const results = await chrome.scripting
    .executeScript({ target, func, args, injectImmediately: true })
    .catch(ignore);
  return results?.[0]?.result ?? undefined;
}

/** Asked for as the page did, and so from the cache if the server allows that. */
export async function readPlaylist(url: string, hasCookies: boolean): Promise<string> {
  const reply = await fetch(url, {
    cache: "force-cache",
    credentials: hasCookies ? "include" : "same-origin",
    signal: AbortSignal.timeout(3000),
  });
  return (await reply.text()).slice(0, 200_000);
}

export function readPlayer(
  source: string,
): { height: number; seconds: number; isLocked: boolean } | undefined {
  const player = [...document.querySelectorAll<HTMLMediaElement>("video, audio")].find(
    ({ currentSrc }) => currentSrc.split("#")[0] === source.split("#")[0],
  );
  return (
    player && {
      height: player instanceof HTMLVideoElement ? player.videoHeight : 0,
      seconds: Number.isFinite(player.duration) ? player.duration : 0,
      isLocked: Boolean(player.mediaKeys),
    }
  );
}

export function readLinks(onlySelected: boolean): { links: string[]; text: string } {
  const selection = onlySelected ? getSelection() : null;
  const links = [...document.links].filter(
    (link) => !onlySelected || selection?.containsNode(link, true),
  );
  return { links: links.map(({ href }) => href), text: selection?.toString() ?? "" };
}
