import { IS_FIREFOX } from "./family";
import { type Rules, defaultRules, rulesSchema } from "./rules/rules";

/** In Chromium Alt-click already means "save this". In Firefox it follows no link. */
const DEFAULTS = defaultRules(IS_FIREFOX ? "Shift" : "Alt");

export const loadRules = async (): Promise<Rules> =>
  rulesSchema.safeParse({ ...DEFAULTS, ...(await chrome.storage.local.get(null)) }).data ??
  DEFAULTS;

export const saveRules = (change: Partial<Rules>): Promise<void> =>
  chrome.storage.local.set(change);
