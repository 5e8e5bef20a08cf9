import { isEncrypted, originOf } from "../../../shared/schemes";
import { type Site, siteFor } from "../../../shared/sites";
import { Hosts } from "./hosts";
import type { Route } from "./line";
import { proxyFromEnvironment, requireProxy } from "./proxy";
import { Recent } from "./recent";
import { type Terms, TrustStore, identityKey } from "./trust-store";

export interface NetworkOptions {
  settings(): { proxy: string; caFile: string; sites?: readonly Site[] };
  systemProxy?: (url: URL) => Promise<string | null>;
}

const termsFor = (sites: readonly Site[], origin: URL): Terms => ({
  identity: siteFor(sites, origin, ({ certFile }) => certFile),
  pins: siteFor(sites, origin, ({ pins }) => pins.length)?.pins,
});

/** What every protocol shares: the way to a host, whom to trust, and each host's budget. */
export class Network {
  readonly hosts = new Hosts();
  readonly #histories = new Recent<Route["history"]>(1000);
  readonly #environmentProxies = new Recent<string>(1000);
  #trust: TrustStore | undefined;

  constructor(private readonly options: NetworkOptions) {}

  /**
   * `ownProxy`, unless empty, goes before the settings' proxy, and that before the system's. A
   * socket may be used again only by a route with the same `key`.
   */
  async route(origin: URL, ownProxy: string): Promise<Route & { key: string }> {
    const { proxy: configured, caFile, sites = [] } = this.options.settings();
    const address =
      ownProxy ||
      configured ||
      (await (this.options.systemProxy?.(origin) ?? this.#environmentProxy(origin)));
    const proxy = address ? requireProxy(address) : null;
    if (this.#trust?.caFile !== caFile) this.#trust = new TrustStore(caFile);
    const terms = isEncrypted(origin) ? termsFor(sites, origin) : {};
    const { pins, identity } = terms;
    const key = [originOf(origin), proxy?.href, caFile, pins, identityKey(identity)].join(" ");
    const history = this.#histories.ensure(key, () => ({ hasAnswered: false }));
    return { origin, proxy, trust: this.#trust, terms, history, key };
  }

  /** The trusted certificates, and our own, are read anew. */
  reset(): void {
    this.#trust = undefined;
  }

  /** Each look into the environment is slow. */
  #environmentProxy(url: URL): string {
    return this.#environmentProxies.ensure(
      originOf(url),
      () => proxyFromEnvironment(url, process.env) ?? "",
    );
  }
}
