import { existsSync, readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { toText } from "../../../shared/links/decode";
import { SluiceError } from "../../../shared/problems";
import { isEncrypted, isWeb } from "../../../shared/schemes";
import type { Settings } from "../../../shared/settings";
import { EVERY_SITE, type Site, siteFor } from "../../../shared/sites";
import { MiB } from "../../../shared/units";
import { unreadable } from "../system-error";
import { type Login, bareHost } from "./address";
import { type FileCookie, cookiesFor, parseCookieFile } from "./cookie-file";
import { parseNetrc } from "./netrc";

const MAX_FILE_BYTES = 16 * MiB;

/** A file of the user's, read again whenever it has changed. */
class WatchedFile<Content> {
  #latest: { version: string; content: Content } | undefined;

  constructor(
    private readonly what: string,
    private readonly parse: (text: string) => Content,
  ) {}

  read(path: string): Content {
    try {
      const stats = statSync(path);
      // A pipe can be read only once.
      const version = stats.isFIFO() ? path : `${path} ${stats.size} ${stats.mtimeMs}`;
      if (stats.size > MAX_FILE_BYTES) throw new Error("it is larger than 16 MiB");
      if (stats.isCharacterDevice()) return this.parse("");
      if (this.#latest?.version !== version)
        this.#latest = { version, content: this.parse(toText(readFileSync(path))) };
      return this.#latest.content;
    } catch (error) {
      const cause = error instanceof SluiceError ? "it is not text" : unreadable(error);
      throw new SluiceError("bad-input", `No ${this.what} could be read from ${path}: ${cause}.`);
    }
  }

  /** A file that has gone since it was chosen must not stop downloads that never needed it. */
  readIfPossible(path: string): Content | undefined {
    try {
      return this.read(path);
    } catch {
      return undefined;
    }
  }
}

function defaultNetrc(): string {
  const [dotted, windows] = [join(homedir(), ".netrc"), join(homedir(), "_netrc")];
  return process.env.NETRC || (existsSync(dotted) ? dotted : windows);
}

type Sources = Pick<Settings, "sites" | "cookiesFile" | "netrcFile">;

export interface SavedLogin extends Login {
  /** It was saved for this host, and not for any. */
  isForHost: boolean;
}

/** What the user keeps for sites outside any one download. */
export class Credentials {
  readonly #cookies = new WatchedFile("cookies", parseCookieFile);
  readonly #netrc = new WatchedFile("logins", parseNetrc);

  constructor(private readonly settings: () => Sources) {}

  /** Throws unless the files that are named can be used. */
  check({ cookiesFile, netrcFile }: Partial<Sources>): void {
    if (cookiesFile) this.#cookies.read(cookiesFile);
    if (netrcFile) this.#netrc.read(netrcFile);
  }

  /** One for any host is given to the link's own alone, or a redirect could ask for it. */
  loginFor(url: URL, link: URL, usesNetrc: boolean): SavedLogin | undefined {
    if (link.protocol === "https:" && url.protocol === "http:") return undefined;
    const { sites, netrcFile } = this.settings();
    // What was saved for a web site, or for an encrypted link, does not follow it to FTP.
    const isStray =
      !isWeb(url) &&
      ((isWeb(link) && url.hostname === link.hostname) || (isEncrypted(link) && !isEncrypted(url)));
    const site = siteFor(
      sites,
      url,
      (entry) => (entry.username || entry.password) && (!isStray || entry.site.includes("://")),
    );
    const netrc =
      usesNetrc && !isStray ? this.#netrc.readIfPossible(netrcFile || defaultNetrc()) : undefined;
    const named = (site?.site !== EVERY_SITE && site) || netrc?.get(bareHost(url));
    const login = named ?? (url.hostname === link.hostname ? (site ?? netrc?.get("")) : undefined);
    return login && { username: login.username, password: login.password, isForHost: !!named };
  }

  /** The key that the user has named for an SFTP server. */
  sshKeyFor(url: URL): Pick<Site, "keyFile" | "keyPassword"> | undefined {
    return siteFor(this.settings().sites, url, ({ keyFile, certFile }) => keyFile && !certFile);
  }

  cookiesFor(url: URL): FileCookie[] {
    const { cookiesFile } = this.settings();
    const file = cookiesFile && this.#cookies.readIfPossible(cookiesFile);
    return file ? cookiesFor(file, url) : [];
  }

  /** A site's CDN checks it too, so the link's holds wherever a host has none of its own. */
  userAgentFor(url: URL, link: URL): string | undefined {
    const { sites } = this.settings();
    const own = siteFor(sites, url, ({ userAgent, site }) => userAgent && site !== EVERY_SITE);
    return (own ?? siteFor(sites, link, ({ userAgent }) => userAgent))?.userAgent;
  }
}
