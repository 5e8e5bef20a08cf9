import { protocol, session } from "electron";
import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import { appFile, systemLocale } from "../resources";

const SCHEME = "sluice";
const ROOT = `${SCHEME}://app/`;
/** Chromium zooms all pages of a host together, and the drop target has no room for that. */
const TARGET_ROOT = `${SCHEME}://drop-target/`;

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  // The player reads from the local range server.
  "media-src http://127.0.0.1:*",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
};

export const pageUrl = (): string => `${ROOT}index.html?locale=${systemLocale()}`;
export const isPage = (url: string): boolean => url.startsWith(ROOT);

export const targetPageUrl = (): string =>
  `${TARGET_ROOT}drop-target/index.html?locale=${systemLocale()}`;
export const isTargetPage = (url: string): boolean => url.startsWith(TARGET_ROOT);

/** A scheme of its own gives the page an origin that can read no other file. */
export function registerPageScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, codeCache: true } },
  ]);
}

async function respond({ url }: { url: string }): Promise<Response> {
  // Parsing has resolved every `..`, and the path is not decoded, so it stays in the folder.
  const { pathname } = new URL(url);
  const type = TYPES[extname(pathname)];
  const body =
    type && (await readFile(appFile("dist", "window", pathname), "utf8").catch(() => ""));
  if (!type || !body) return new Response(null, { status: 404 });
  return new Response(body, {
    headers: { "content-type": `${type}; charset=utf-8`, "content-security-policy": POLICY },
  });
}

/** Resolves once the page has its script, and can go on for a while without this process. */
export function servePage(): Promise<void> {
  protocol.handle(SCHEME, respond);
  const { defaultSession } = session;
  defaultSession.setPermissionRequestHandler((_contents, permission, grant) => {
    grant(permission === "fullscreen");
  });
  // Chromium would otherwise fetch a dictionary from Google.
  defaultSession.setSpellCheckerLanguages([]);
  defaultSession.setSpellCheckerEnabled(false);
  return new Promise((resolve) => {
    defaultSession.webRequest.onCompleted(({ resourceType }) => {
      if (resourceType !== "script") return;
      defaultSession.webRequest.onCompleted(null);
      resolve();
    });
  });
}
