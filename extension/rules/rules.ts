import * as z from "zod/mini";
import { formatBytes } from "../../shared/format";
import { namesSite } from "../../shared/sites";
import { type Click, KEYS, type Key, isOn } from "./clicks";
import { type Exchange, isNavigation, linksOf } from "./exchange";
import { withoutHash } from "./links";

export const rulesSchema = z.object({
  isOn: z.boolean(),
  minBytes: z.int().check(z.gte(0)),
  /** Endings such as `pdf`, and types such as `image/*`. */
  skippedTypes: z.array(z.string()),
  skippedSites: z.array(z.string()),
  key: z.nullable(z.enum(KEYS)),
});
export type Rules = z.infer<typeof rulesSchema>;

export const defaultRules = (key: Key): Rules => ({
  isOn: true,
  minBytes: 0,
  // Add-ons are the browser's to install, and a Metalink would start all its files unasked.
  skippedTypes: [
    "crx",
    "xpi",
    "meta4",
    "metalink",
    "application/metalink4+xml",
    "application/metalink+xml",
  ],
  skippedSites: [],
  key,
});

/** A type as people write it, in the form that is stored. Undefined when it names none. */
export function parseType(text: string): string | undefined {
  const type = text.toLowerCase().replace(/^\*?\./, "");
  return /^(?:\w[\w.-]*|[a-z]+\/(?:\*|[\w.+-]+))$/.test(type) ? type : undefined;
}

function isOfType(rule: string, name: string, type: string | null): boolean {
  if (rule.endsWith("/*")) return type?.startsWith(rule.slice(0, -1)) ?? false;
  return rule.includes("/") ? rule === type : name.toLowerCase().endsWith(`.${rule}`);
}

export interface Candidate {
  exchange: Exchange;
  name: string;
  page: string | undefined;
  /** What the request's tab shows. */
  shown: string | undefined;
  /** The last thing that the user did before the request. */
  click: Click | undefined;
}

/** Why a download stays with the browser, if it does. */
export function reasonToLeave(rules: Rules, candidate: Candidate): string | undefined {
  const { exchange, name, page, shown = "", click } = candidate;
  const { hops, answer } = exchange;
  const urls = hops.map(({ url }) => url);
  if (!rules.isOn) return "Taking downloads is paused.";
  if (linksOf(hops).length === 0) return "It is the answer to a form, which is not sent twice.";
  if (answer.status !== 200) return "The server did not send it whole.";
  const isPage = /html/.test(answer.type ?? "") || withoutHash(shown) === withoutHash(exchange.url);
  if (isPage && !answer.isAttachment) return "It is a page that you saved.";
  if (click?.by === "user" && rules.key && click.keys.includes(rules.key))
    return `You held ${rules.key}.`;
  if (click?.by === "menu" && !isNavigation(exchange) && isOn(click, urls[0] ?? ""))
    return "You saved it from the browser’s menu.";
  if (answer.size !== null && answer.size < rules.minBytes)
    return `Your rules leave files under ${formatBytes(rules.minBytes)}.`;
  const type = rules.skippedTypes.find((rule) => isOfType(rule, name, answer.type));
  if (type) return `Your rules leave ${type} files.`;
  const places = [page ?? "", ...urls].flatMap((url) => URL.parse(url) ?? []);
  const site = rules.skippedSites.find((rule) => places.some((url) => namesSite(rule, url)));
  return site && `Your rules leave ${site} alone.`;
}
