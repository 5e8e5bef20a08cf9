import { app } from "electron";
import { messageOf } from "../../../shared/problems";
import type { Log } from "../log";
import type { MainWindow } from "../window/main-window";

/** Lets each of `parts` finish in turn, so that a quit loses no progress. */
export function closeBeforeQuit(
  window: MainWindow,
  log: Log,
  parts: readonly { close(): Promise<void> }[],
): void {
  async function closeAll(): Promise<void> {
    for (const part of parts) {
      await part.close().catch((error: unknown) => log(`While quitting: ${messageOf(error)}`));
    }
    app.exit();
  }

  let closing: Promise<void> | undefined;
  app.on("before-quit", () => (window.quitting = true));
  app.on("window-all-closed", () => app.quit());
  app.on("will-quit", (event) => {
    event.preventDefault();
    closing ??= closeAll();
  });
}
