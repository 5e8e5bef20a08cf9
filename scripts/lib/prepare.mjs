import { ensureBuilt } from "./bundle.mjs";
import { electronPath } from "./electron.mjs";
import { ensureSystem } from "./system.mjs";
import { hasDisplay } from "./display.mjs";

/** The real servers, proxies and peers that the tests run against. */
const COUNTERPARTS = ["nginx", "openssl", "aria2c", "tinyproxy", "microsocks", "ffmpeg", "zip"];

/** Mono tries the Windows command where there is no Windows. Apache, vsftpd and sshd are set up as on Debian. */
export const testTools = (platform) => [
  ...COUNTERPARTS,
  ...(platform === "win32" ? [] : ["mcs", "mono", "python3"]),
  ...(platform === "linux" ? ["apache2", "vsftpd", "sshd"] : []),
];

/** The extension is tested in Debian's builds. */
export const testBrowsers = (platform) => (platform === "linux" ? ["chromium", "firefox-esr"] : []);

/** Installs and builds all that tests need, and with `window` all that opening the app needs. */
export async function prepare({ commands = COUNTERPARTS, fonts = [], window }) {
  await ensureBuilt();
  const electron = window ? await electronPath() : undefined;
  const display = window && !hasDisplay() ? ["Xvfb"] : [];
  await ensureSystem({ commands: [...commands, ...display], fonts, electron });
}
