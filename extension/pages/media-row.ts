import { formatBytes, formatClock } from "../../shared/format";
import { toProblem } from "../../shared/problems";
import type { MediaFacts, MediaItem, Quality } from "../asks";
import { isStream } from "../rules/media";
import { ask, onPress } from "./ask";
import { type View, make, say } from "./dom";

export interface Shown extends MediaItem {
  tabId: number;
  isRunning: boolean;
}

const KINDS = { HLS: "HLS", DASH: "DASH", video: "Video", audio: "Audio" };
const LOCKED = "Not available: it is protected by DRM.";

const heightOf = (quality?: Quality): string => (quality?.height ? `${quality.height}p` : "");

export function mediaRow(item: Shown): View<Shown> {
  const { tabId, key, kind } = item;
  const name = make("span", "name title");
  const details = make("span", "hint", KINDS[kind]);
  const choice = make("select", "");
  const button = make("button", "button primary", "Download");
  let facts: MediaFacts | undefined;
  let isAsked = false;
  const chosen = (): Quality | undefined => facts?.qualities[choice.selectedIndex];

  function describe(): void {
    const size = chosen()?.size;
    const words = [
      KINDS[kind],
      choice.hidden && heightOf(chosen()),
      facts?.isLive ? "Live" : facts?.seconds && formatClock(facts.seconds),
      size && (isStream(item) ? "about " : "") + formatBytes(size),
    ];
    say(details, words.filter(Boolean).join(" · "));
    say(button, facts?.isLive ? "Record" : "Download");
    button.disabled = false;
  }

  function lock(): void {
    say(details, LOCKED);
    button.hidden = true;
  }

  async function learn(): Promise<void> {
    try {
      facts = await ask({ ask: "describe", tabId, key });
    } catch (error) {
      const { code, message } = toProblem(error);
      return code === "drm" ? lock() : say(details, message);
    }
    if (facts.isLocked) return lock();
    for (const [index, quality] of facts.qualities.entries())
      choice.add(new Option(heightOf(quality) || `No. ${index + 1}`, "", false, quality.isChosen));
    choice.hidden = facts.qualities.length < 2;
    if (!button.disabled) describe();
  }

  choice.hidden = true;
  choice.addEventListener("change", describe);
  onPress(button, async () => {
    button.disabled = true;
    say(button, "Sending…");
    try {
      await ask({ ask: "download", tabId, key, variant: chosen()?.variant });
      say(button, "Sent");
    } catch (error) {
      describe();
      throw error;
    }
  });
  return {
    element: make("li", "", make("div", "text", name, details), choice, button),
    update({ title, isRunning }) {
      say(name, title);
      name.title = title;
      choice.ariaLabel = `Quality of ${title}`;
      // Sluice reads the manifest, and a look at the popup is no reason to start it.
      if (isAsked || (isStream(item) && !isRunning)) return;
      isAsked = true;
      void learn();
    },
  };
}
