import { CHROMIUM_KEY, FIREFOX_ID } from "../shared/browser-identity";

export const WEB = ["http://*/*", "https://*/*"];

const ICONS = { 32: "icons/32x32.png", 48: "icons/48x48.png", 128: "icons/128x128.png" };

/** For one family's store, or for `both` when it is loaded by hand. docs/browser.md gives each permission's reason. */
export function manifestFor(family: "chromium" | "firefox" | "both", version: string): object {
  const isChromium = family !== "firefox";
  const isFirefox = family !== "chromium";
  return {
    manifest_version: 3,
    name: "Sluice",
    version,
    description: "Hands your downloads and a page's videos to the Sluice download manager.",
    icons: ICONS,
    action: { default_title: "Sluice", default_popup: "popup.html", default_icon: ICONS },
    options_ui: { page: "options.html", open_in_tab: true },
    background: {
      ...(isChromium && { service_worker: "background.js" }),
      ...(isFirefox && { scripts: ["background.js"] }),
    },
    content_scripts: [
      { matches: WEB, js: ["content.js"], run_at: "document_start", all_frames: true },
    ],
    permissions: [
      "nativeMessaging",
      "downloads",
      "webRequest",
      ...(isFirefox ? ["webRequestBlocking"] : []),
      "cookies",
      "contextMenus",
      "scripting",
      "storage",
    ],
    host_permissions: WEB,
    incognito: "not_allowed",
    content_security_policy: {
      extension_pages:
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:",
    },
    ...(isChromium && { minimum_chrome_version: "130" }),
    // A store refuses a key, and signs with its own.
    ...(family === "both" && { key: CHROMIUM_KEY }),
    ...(isFirefox && {
      browser_specific_settings: {
        gecko: {
          id: FIREFOX_ID,
          strict_min_version: "140.0",
          data_collection_permissions: { required: ["none"] },
        },
      },
    }),
  };
}
