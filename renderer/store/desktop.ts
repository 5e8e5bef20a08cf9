import { create } from "zustand";
import type { Finale, RemoteStatus } from "../../shared/ipc";
import { DEFAULT_SETTINGS, type Settings } from "../../shared/settings";

interface DesktopState {
  settings: Settings;
  finale: Finale;
  remote: RemoteStatus;
  hasTray: boolean;
}

/** What the main process last said. Settings arrive before anything is drawn. */
export const useDesktop = create<DesktopState>(() => ({
  settings: { ...DEFAULT_SETTINGS, downloadDir: "" },
  finale: { action: "nothing", at: null },
  remote: { listening: false, error: null, lastHeard: null },
  hasTray: false,
}));

export const useSettings = (): Settings => useDesktop((desktop) => desktop.settings);
