import type { SettingsPatch } from "../../shared/settings";
import { type Site, withSite } from "../../shared/sites";
import { call } from "../ipc";
import { useDesktop } from "../store/desktop";

/** Shows the change at once, so that a quick second edit builds on it, and takes a refused one back. */
export async function save(patch: SettingsPatch): Promise<void> {
  const before = useDesktop.getState().settings;
  const hoped = { ...before, ...patch };
  useDesktop.setState({ settings: hoped });
  try {
    await call("updateSettings", patch);
  } catch (error) {
    if (useDesktop.getState().settings === hoped) useDesktop.setState({ settings: before });
    throw error;
  }
}

/** Changes some fields of one site's entry, which is added if need be. */
export const saveSite = (site: string, fields: Partial<Site>): Promise<void> =>
  save({ sites: withSite(useDesktop.getState().settings.sites, site, fields) });
