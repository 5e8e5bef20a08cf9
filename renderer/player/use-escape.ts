import { useEffect } from "react";

/** Chromium has it; TypeScript's library does not yet. */
declare const CloseWatcher: new () => EventTarget & { destroy(): void };

/** Chromium's media controls keep their key events from the page, but not a request to close. */
export function useEscape(isOn: boolean, onEscape: () => void): void {
  useEffect(() => {
    if (!isOn) return undefined;
    const watcher = new CloseWatcher();
    watcher.addEventListener("close", onEscape);
    return () => watcher.destroy();
  }, [isOn, onEscape]);
}
