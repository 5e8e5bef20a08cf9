// Runs in every page, and tells what no other API does: how a click was made, and on what.
import type { Click, Key } from "./rules/clicks";
import { isWeb } from "./rules/links";

function report(event: MouseEvent): void {
  const path = event.composedPath();
  const anchor = path.find((node) => node instanceof HTMLAnchorElement);
  const media = path.find(
    (node) => node instanceof HTMLImageElement || node instanceof HTMLMediaElement,
  );
  // Browsers honour the attribute only within an origin.
  const isSaved =
    anchor !== undefined && anchor.hasAttribute("download") && anchor.origin === location.origin;
  if (!event.isTrusted && !isSaved) return;
  const held: [Key, boolean][] = [
    ["Alt", event.altKey],
    ["Shift", event.shiftKey],
    ["Ctrl", event.ctrlKey || event.metaKey],
  ];
  const click: Click = {
    at: Date.now(),
    by: !event.isTrusted ? "script" : event.type === "contextmenu" ? "menu" : "user",
    keys: held.filter(([, isDown]) => isDown).map(([key]) => key),
    links: [anchor?.href, media?.currentSrc].filter((url): url is string => isWeb(url)),
    saveAs: isSaved ? anchor.download.slice(0, 1000) : null,
  };
  // After an update of the extension, the script that a page still has can reach nobody.
  if (chrome.runtime?.id) chrome.runtime.sendMessage(click).catch(() => undefined);
}

// The press is told as well, since a near server can answer before word of the click has arrived.
for (const type of ["mousedown", "click", "contextmenu"] as const)
  addEventListener(type, report, { capture: true, passive: true });
