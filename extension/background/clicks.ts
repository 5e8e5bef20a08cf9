import { type Click, clicksBefore, isOn } from "../rules/clicks";
import type { Exchange } from "../rules/exchange";
import { type From, fromTab } from "../rules/links";

const KEPT = 40;

type Seen = Click & { from: From; tabId: number | undefined };

let clicks: Seen[] = [];

export function noteClick(click: Click, tab: chrome.tabs.Tab | undefined): void {
  clicks = [...clicks.slice(-KEPT), { ...click, from: fromTab(tab), tabId: tab?.id }];
}

/** The last thing that the user did before a request. */
export const clickBehind = ({ startedAt }: Exchange): Seen | undefined =>
  clicksBefore(clicks, startedAt).find(({ by }) => by !== "script");

/** The `download` attribute of the link that was followed, if it has one. */
export const saveAsOf = ({ startedAt, hops }: Exchange): string | undefined =>
  clicksBefore(clicks, startedAt).find(
    (click) => click.by !== "menu" && isOn(click, hops[0]?.url ?? ""),
  )?.saveAs ?? undefined;
