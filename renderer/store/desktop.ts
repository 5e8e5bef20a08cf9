import { create } from "zustand";
import type { BrowserSetup } from "../../shared/browser-identity";
import type { Caveats, Finale, RemoteStatus } from "../../shared/ipc";
import { DEFAULT_SETTINGS, type Settings } from "../../shared/settings";

interface DesktopState {
  settings: Settings;
  finale: Finale;
  remote: RemoteStatus;
  browsers: BrowserSetup | undefined;
  hasTray: boolean;
  caveats: Caveats;
}

/** What the main process last said. Settings arrive before anything is drawn. */
export const useDesktop = create<DesktopState>(() => ({
  settings: { ...DEFAULT_SETTINGS, downloadDir: "" },
  finale: { action: "nothing", at: null },
  remote: { listening: false, error: null, lastHeard: null },
  browsers: undefined,
  hasTray: false,
  caveats: {},
}));

export const useSettings = (): Settings => useDesktop((desktop) => desktop.settings);
