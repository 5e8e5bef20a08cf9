import type { BrowserLink } from "../../shared/browser";
import { PASSED_HEADER } from "../../shared/browser-identity";
import { dispositionFileName } from "../../shared/content-disposition";
import { nameFromUrl, safeFileName } from "../../shared/file-name";
import type { Sighting } from "../../shared/request";
import { SECOND } from "../../shared/units";

/** A date this close to the reply's own may be the time of day, which a script has put there. */
const CLOCK_MS = 2 * SECOND;

type Headers = readonly { name: string; value?: string }[];

/** One request on the way to a reply, with the headers that the browser sent for it. */
export interface Hop extends BrowserLink {
  method: string;
}

export interface Answer extends Sighting {
  status: number;
  /** Without parameters, in lower case. */
  type: string | null;
  name: string;
  /** The name is the server’s, and not the link’s. */
  isNamed: boolean;
  isAttachment: boolean;
}

/** A request of the browser's, through its redirects, and the head of its reply. */
export interface Exchange {
  hops: Hop[];
  /** Where it ended. */
  url: string;
  answer: Answer;
  /** The browser's kind of request, such as `main_frame` or `media`. */
  purpose: string;
  tabId: number;
  frameId: number;
  /** The page or origin that caused it. A typed address has none. */
  initiator: string | undefined;
  startedAt: number;
  answeredAt: number;
}

export const hopOf = (url: string, method: string, sent: Headers = []): Hop => ({
  url,
  method,
  headers: sent
    .filter(({ name }) => PASSED_HEADER.test(name))
    .map(({ name, value = "" }) => [name, value]),
});

export function answerOf(url: string, status: number, headers: Headers = []): Answer {
  const header = (wanted: string): string =>
    headers.find(({ name }) => name.toLowerCase() === wanted)?.value?.trim() ?? "";
  const length = status === 206 ? header("content-range").split("/")[1] : header("content-length");
  const isPlain = /^(?:identity)?$/i.test(header("content-encoding"));
  const modified = Date.parse(header("last-modified"));
  const disposition = header("content-disposition");
  const given = dispositionFileName(disposition);
  return {
    status,
    type: header("content-type").split(";")[0]?.trim().toLowerCase().slice(0, 200) || null,
    size: isPlain && /^\d{1,15}$/.test(length ?? "") ? Number(length) : null,
    // A compressed reply has a tag of its own.
    tag: (isPlain && header("etag").slice(0, 1000)) || null,
    modified: modified < (Date.parse(header("date")) || Date.now()) - CLOCK_MS ? modified : null,
    name: given ? safeFileName(given) : nameFromUrl(url),
    isNamed: given !== undefined,
    isAttachment: /^attachment\b/i.test(disposition),
  };
}

/** The first link that can be asked for again, and where it led. None, if the file is the answer to a form. */
export function linksOf(hops: readonly Hop[]): BrowserLink[] {
  const gets = hops.slice(hops.findLastIndex(({ method }) => method !== "GET") + 1);
  const ends = gets[0]?.url === gets.at(-1)?.url ? gets.slice(-1) : [gets[0], gets.at(-1)];
  return ends.flatMap((hop) => (hop ? [{ url: hop.url, headers: hop.headers }] : []));
}

export const isNavigation = ({ purpose }: Exchange): boolean => purpose.endsWith("_frame");

/** Types that no browser shows. Any other may be a page, so the browser decides. */
const FILE_TYPE =
  /^(?:binary\/|application\/(?!.*(?:json|xml|script|pdf|ogg|mpegurl|xpinstall|cert|wasm)$))/;

export const isSurelyFile = ({ isAttachment, type }: Answer): boolean =>
  isAttachment || FILE_TYPE.test(type ?? "");
