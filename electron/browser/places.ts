import { posix, win32 } from "node:path";
import { type BrowserName, HOST_NAME } from "../../shared/browser-identity";

/** Where a browser shows that it is there, and where it looks for hosts. */
export interface Place {
  name: BrowserName;
  family: "chromium" | "firefox";
  /** It has been run if this folder exists. */
  profiles: string;
  /** The manifest's path; on Windows, the registry key that names it. */
  entry: string;
  /** It runs in a sandbox that lets it start no host. */
  isSandboxed?: boolean;
}

type Row = [name: BrowserName, profiles: string, hosts?: string];

const familyOf = (name: BrowserName): Place["family"] =>
  name === "Firefox" || name === "LibreWolf" ? "firefox" : "chromium";

function unixPlaces(root: string, rows: Row[]): Place[] {
  return rows.map(([name, profiles, hosts = `${profiles}/NativeMessagingHosts`]) => ({
    name,
    family: familyOf(name),
    profiles: posix.resolve(root, profiles),
    entry: posix.resolve(root, hosts, `${HOST_NAME}.json`),
  }));
}

function linuxPlaces(home: string, config: string): Place[] {
  const mozilla = `${home}/.mozilla/native-messaging-hosts`;
  const sandboxed = unixPlaces(home, [
    ["Chromium", "snap/chromium"],
    ["Chromium", ".var/app/org.chromium.Chromium"],
    ["Chrome", ".var/app/com.google.Chrome"],
    ["Brave", ".var/app/com.brave.Browser"],
    ["Firefox", ".var/app/org.mozilla.firefox"],
  ]);
  return [
    ...unixPlaces(config, [
      ["Chrome", "google-chrome"],
      ["Chrome", "google-chrome-beta"],
      ["Chrome", "google-chrome-unstable"],
      ["Chromium", "chromium"],
      ["Edge", "microsoft-edge"],
      ["Brave", "BraveSoftware/Brave-Browser"],
      ["Vivaldi", "vivaldi"],
      ["Opera", "opera", "google-chrome/NativeMessagingHosts"],
      ["Firefox", `${home}/.mozilla/firefox`, mozilla],
      ["Firefox", "mozilla/firefox", mozilla],
      // Ubuntu's reaches hosts through a portal.
      ["Firefox", `${home}/snap/firefox`, mozilla],
      ["LibreWolf", `${home}/.librewolf`, `${home}/.librewolf/native-messaging-hosts`],
    ]),
    ...sandboxed.map((place) => ({ ...place, isSandboxed: true })),
  ];
}

function macPlaces(home: string): Place[] {
  const chrome = "Google/Chrome/NativeMessagingHosts";
  return unixPlaces(`${home}/Library/Application Support`, [
    ["Chrome", "Google/Chrome"],
    ["Chromium", "Chromium"],
    ["Edge", "Microsoft Edge"],
    ["Brave", "BraveSoftware/Brave-Browser", chrome],
    ["Vivaldi", "Vivaldi"],
    ["Opera", "com.operasoftware.Opera", chrome],
    ["Firefox", "Firefox", "Mozilla/NativeMessagingHosts"],
    ["LibreWolf", "librewolf", "LibreWolf/NativeMessagingHosts"],
  ]);
}

function windowsPlaces(local: string, roaming: string): Place[] {
  const chrome = String.raw`Google\Chrome`;
  const rows: [BrowserName, root: string, profiles: string, key: string][] = [
    ["Chrome", local, "Google/Chrome/User Data", chrome],
    ["Chromium", local, "Chromium/User Data", "Chromium"],
    ["Edge", local, "Microsoft/Edge/User Data", String.raw`Microsoft\Edge`],
    ["Brave", local, "BraveSoftware/Brave-Browser/User Data", chrome],
    ["Vivaldi", local, "Vivaldi/User Data", chrome],
    ["Opera", roaming, "Opera Software", chrome],
    ["Firefox", roaming, "Mozilla/Firefox", "Mozilla"],
    ["LibreWolf", roaming, "librewolf", "Mozilla"],
  ];
  return rows.map(([name, root, profiles, key]) => ({
    name,
    family: familyOf(name),
    profiles: win32.join(root, profiles),
    entry: win32.join("HKCU", "Software", key, "NativeMessagingHosts", HOST_NAME),
  }));
}

export function browserPlaces(
  platform: NodeJS.Platform,
  env: NodeJS.ProcessEnv,
  home: string,
): Place[] {
  if (platform === "darwin") return macPlaces(home);
  if (platform !== "win32") return linuxPlaces(home, env.XDG_CONFIG_HOME || `${home}/.config`);
  return windowsPlaces(
    env.LOCALAPPDATA || win32.join(home, "AppData/Local"),
    env.APPDATA || win32.join(home, "AppData/Roaming"),
  );
}
