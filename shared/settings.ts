import * as z from "zod/mini";
import { DEFAULT_CATEGORIES, categorySchema } from "./categories";
import { connectionsSchema, pathSchema, proxySchema, rateSchema } from "./request";
import { scheduleRuleSchema } from "./schedule";
import { sitesSchema } from "./sites";

export const MAX_PARALLEL = 64;
/** How many large files run at once, unless the user has set a number. */
export const DEFAULT_SLOTS = 4;

const settingsSchema = z.object({
  downloadDir: pathSchema,
  /** Downloads at once. 0 is automatic: small files run beside the default slots. */
  parallel: z.int().check(z.gte(0), z.lte(MAX_PARALLEL)),
  connections: connectionsSchema,
  speedLimit: rateSchema,
  /** Empty means the system's proxy. */
  proxy: proxySchema,
  /** A PEM file of further certificate authorities, or empty. */
  caFile: z.string(),
  sites: sitesSchema,
  /** A Netscape cookies.txt, or empty. */
  cookiesFile: z.string(),
  /** Empty means `~/.netrc`. */
  netrcFile: z.string(),
  keepFolders: z.boolean(),
  skipExisting: z.boolean(),
  remoteTime: z.boolean(),
  categories: z.array(categorySchema).check(z.maxLength(100)),
  useCategoryFolders: z.boolean(),
  schedule: z.array(scheduleRuleSchema).check(z.maxLength(100)),
  theme: z.enum(["system", "light", "dark"]),
  watchClipboard: z.boolean(),
  /** A small window that stays on top and takes dropped links. */
  dropTarget: z.boolean(),
  closeToTray: z.boolean(),
  startAtLogin: z.boolean(),
  notifications: z.boolean(),
  /** Browsers are told how to reach the app, for its extension. */
  browserHost: z.boolean(),
  remoteEnabled: z.boolean(),
  remotePort: z.int().check(z.gte(1), z.lte(65_535)),
  /** Empty until one is first needed. */
  remoteSecret: z.string(),
});
export type Settings = z.infer<typeof settingsSchema>;

export const slotsOf = ({ parallel }: Settings): number => parallel || DEFAULT_SLOTS;

export const settingsPatchSchema = z.partial(settingsSchema);
export type SettingsPatch = z.infer<typeof settingsPatchSchema>;

export const DEFAULT_SETTINGS: Omit<Settings, "downloadDir"> = {
  parallel: 0,
  connections: 16,
  speedLimit: 0,
  proxy: "",
  caFile: "",
  sites: [],
  cookiesFile: "",
  netrcFile: "",
  keepFolders: false,
  skipExisting: false,
  remoteTime: false,
  categories: DEFAULT_CATEGORIES,
  useCategoryFolders: false,
  schedule: [],
  theme: "system",
  watchClipboard: false,
  dropTarget: false,
  closeToTray: true,
  startAtLogin: false,
  notifications: true,
  browserHost: true,
  remoteEnabled: false,
  remotePort: 6800,
  remoteSecret: "",
};
