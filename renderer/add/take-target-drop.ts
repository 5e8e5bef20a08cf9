import type { FoundLinks } from "../../shared/ipc";
import { call } from "../ipc";
import { useDialogs } from "../store/dialogs";
import { attempt } from "../store/messages";
import { takeLinks } from "./take-links";

let stopWatching: (() => void) | undefined;

/** The question may come later than the drop, as when its link turns out to be a page. */
function showWindowAtNextQuestion(): void {
  stopWatching?.();
  stopWatching = useDialogs.subscribe(({ stack }, before) => {
    stopWatching?.();
    if (stack.length >= before.stack.length) attempt(call("showWindow"));
  });
}

/** Takes what fell on the drop target as if it had fallen here, while this window may be hidden. */
export async function takeTargetDrop(found: FoundLinks): Promise<void> {
  showWindowAtNextQuestion();
  try {
    await call("targetDropTaken", await takeLinks(found));
  } catch (error) {
    await call("showWindow");
    throw error;
  }
}
