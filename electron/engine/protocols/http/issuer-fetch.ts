import { version } from "../../../../package.json";
import { KiB, SECOND } from "../../../../shared/units";
import type { Fetch } from "../../net/intermediates";
import type { Route } from "../../net/line";
import { ignore } from "../../system-error";
import { HttpClient } from "./client";

const MAX_BYTES = 64 * KiB;
const MAX_REDIRECTS = 3;
/** One silent address must leave time for the next. */
const PATIENCE_MS = 4 * SECOND;

/** Fetches certificates for a route's chain: through its proxy, and with nothing of the user's. */
export function issuerFetch({ proxy, trust }: Route): Fetch {
  const fetch = async (url: URL, signal: AbortSignal, redirects = 0): Promise<Buffer> => {
    signal.throwIfAborted();
    // Over TLS, the fetch could need a chain of its own.
    if (url.protocol !== "http:" || redirects > MAX_REDIRECTS) throw new Error("out of reach");
    const client = new HttpClient(
      { proxy, trust, origin: url, terms: {}, history: { hasAnswered: true } },
      fetch,
      ignore,
    );
    try {
      const target = url.pathname + url.search;
      const headers = { accept: "*/*", "user-agent": `Sluice/${version}` };
      const request = { url, target, headers, patienceMs: PATIENCE_MS, signal };
      const reply = await client.send(request, ignore);
      const location = reply.status >= 300 && reply.status < 400 && reply.header("location");
      if (location) return await fetch(new URL(location, url), signal, redirects + 1);
      if (reply.status !== 200) throw new Error(`HTTP ${reply.status}`);
      return Buffer.from(await reply.stream.peek(MAX_BYTES));
    } finally {
      client.close();
    }
  };
  return fetch;
}
