import type { Activity } from "./ipc";

/** The whole queue in a few words. */
export function headline(activity: Activity, locale: string | undefined): string {
  const { running, pending, paused, stuck, fraction } = activity;
  if (running > 0) {
    const percent = fraction?.toLocaleString(locale, { style: "percent" });
    return `${running} downloading${percent ? ` · ${percent}` : ""}`;
  }
  if (stuck > 0) return `${stuck.toLocaleString(locale)} ${stuck === 1 ? "needs" : "need"} you`;
  if (pending > 0) return `${pending.toLocaleString(locale)} waiting`;
  return paused > 0 ? `${paused.toLocaleString(locale)} paused` : "Nothing to download";
}
