import type { WebContents, WebPreferences } from "electron";
import { appFile } from "../resources";

/** What every page of Sluice runs with. */
export const sandboxed = (): WebPreferences => ({
  preload: appFile("dist", "app", "preload.cjs"),
  sandbox: true,
  contextIsolation: true,
  nodeIntegration: false,
  spellcheck: false,
  v8CacheOptions: "bypassHeatCheck",
});

/** The page can neither leave nor open another. */
export function confine(contents: WebContents): void {
  contents.on("will-navigate", (event) => event.preventDefault());
  contents.setWindowOpenHandler(() => ({ action: "deny" }));
}
