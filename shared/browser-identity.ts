import { KiB } from "./units";

/** The name under which browsers know the app. */
export const HOST_NAME = "app.sluice.host";

/** The public key in the extension's manifest, from which Chromium derives its id wherever it is loaded from. */
export const CHROMIUM_KEY =
  "MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAyH5QahUcUKYq/KUV5oOWDpnLw5FnQPCNa5gqmgDs9ILup+pUUBD8X53qPL30SBthvtnHqt2X6VrCtGTzYyvh7BeMAYZn9WFSu/FxgzLyyBwLtAwWLXWupRt7VgANwXcT+zABeN4Ul/t/KcC1Q5FnyWByCFNifG4kfLJcxKcFyId9Ov+Vpg9hThWCTnT/7daED/xoUIa+TpGNdj1sbflrewzVOiEKEiRMkrIvajI2avZyB3B2KbPs8HdTX93UtI7XbszklIV+xEqaSHFGN14GYj7x2Z/eoBWOvMbz+r9+OglgvhEgEbgWFIxJ46ETHN+jsL0FaCKQaDBsJDRn3wJCeQIDAQAB";

/** The extensions that may connect. A store gives its copy an id of its own, which goes here. */
export const CHROMIUM_ORIGINS = ["chrome-extension://hihmabnlfjnccapajbjahgkpddpongij/"];
export const FIREFOX_ID = "{783c3782-cf8f-40db-8897-ab19494e51e0}";

/** The only headers that go with a link from the browser. */
export const PASSED_HEADER = /^(?:cookie|referer|user-agent|origin)$/i;

/** A server's way of saying that a link is spent is shorter than this. */
export const MESSAGE_BYTES = 64 * KiB;

export const BROWSER_NAMES = [
  "Chrome",
  "Chromium",
  "Edge",
  "Brave",
  "Vivaldi",
  "Opera",
  "Firefox",
  "LibreWolf",
] as const;
export type BrowserName = (typeof BROWSER_NAMES)[number];

/** A browser on this computer, as Settings shows it. */
export interface BrowserEntry {
  name: BrowserName;
  /** Why its extension cannot reach Sluice, if it cannot. */
  obstacle: string | null;
  /** When its extension last called. */
  heardAt: number | null;
}

export interface BrowserSetup {
  browsers: BrowserEntry[];
  /** The extension, for loading by hand. */
  folder: string;
}
