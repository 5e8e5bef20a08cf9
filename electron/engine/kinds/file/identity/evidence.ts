import type { Sighting } from "../../../../../shared/request";
import { SECOND } from "../../../../../shared/units";
import { withoutSecrets } from "../../../net/address";
import type { Facts } from "../../../protocols/protocol";
import type { Identity, Validator } from "../../../store/details";

/** `sample`: nothing confirms or denies it, so bytes must be compared. */
export type Verdict = "same" | "changed" | "sample";

export interface Judgement {
  verdict: Verdict;
  /** The row of the table that gave it. */
  evidence: "digest" | "size" | "server" | "tag" | "date" | "moved" | "none";
}

/** A date this close to the reply's own may be the clock's, or hide a second change (RFC 9110, 8.8.2.2). */
const FRESH_MS = 2 * SECOND;
/** A validator with more values than this is noise. */
const MOST_VALUES = 8;
/** How many more replies must agree before another size, or each new value of a validator, is believed. */
const LOOKS = { size: 4, perValue: 8, most: 32 };

const FIELDS = ["tag", "date"] as const;
type Field = (typeof FIELDS)[number];

const valueOf = ({ tag, modified }: Facts, field: Field): string | null =>
  field === "tag" ? tag : modified === null ? null : new Date(modified).toUTCString();

const isKnown = ({ values, status }: Validator, value: string | null): boolean =>
  status !== "noise" && value !== null && values.includes(value);

const hasMoved = ({ values, status }: Validator, value: string | null): boolean =>
  status !== "noise" && value !== null && values.length > 0 && !values.includes(value);

const isFresh = ({ modified, clock }: Facts): boolean =>
  modified !== null && clock - modified <= FRESH_MS;

/** Signed links carry their token in the query, or in a folder of the path. */
const hostAndName = (address: string): string => address.replace(/^(\w+:\/\/[^/]*).*\//, "$1/");

/** Whether a reply comes from another address than the stored bytes did. */
export const isElsewhere = ({ server }: Identity, { url }: Facts): boolean =>
  server !== null && server !== withoutSecrets(url);

const isOtherServer = ({ server }: Identity, { url }: Facts): boolean =>
  server !== null && hostAndName(server) !== hostAndName(withoutSecrets(url));

/**
 * Is this reply of the file that is known? The first row that applies decides. `isChecked` means that
 * every stored byte will be hashed or compared, so that a validator need not cost its bytes.
 */
export function judge(known: Identity, seen: Facts, isChecked: boolean): Judgement {
  const digestsCompare = known.digest !== null && known.digest.algorithm === seen.digest?.algorithm;
  if (digestsCompare && known.digest?.hex !== seen.digest?.hex)
    return { verdict: "changed", evidence: "digest" };
  // A 206 may leave out the coding (RFC 9110, 15.3.7), so that counts only where no size does.
  const hasSizes = known.size !== null && seen.size !== null;
  if (hasSizes ? known.size !== seen.size : known.encoding !== seen.encoding)
    return { verdict: "changed", evidence: "size" };
  if (digestsCompare) return { verdict: "same", evidence: "digest" };
  if (isOtherServer(known, seen)) return { verdict: "sample", evidence: "server" };
  if (seen.isTagStrong && isKnown(known.tag, seen.tag)) {
    return { verdict: isElsewhere(known, seen) ? "sample" : "same", evidence: "tag" };
  }
  const { date } = known;
  const isDateSure =
    date.values.length === 1 && !isFresh({ ...seen, clock: known.since || seen.clock });
  if (isDateSure && isKnown(date, valueOf(seen, "date")))
    return { verdict: "sample", evidence: "date" };
  if (FIELDS.some((field) => hasMoved(known[field], valueOf(seen, field))))
    return { verdict: isChecked ? "sample" : "changed", evidence: "moved" };
  return { verdict: "sample", evidence: "none" };
}

/** What one site's validators say of an old link and a new one. Another site's mean nothing. */
export function siteVerdict(known: Identity, seen: Facts, link: string): Verdict {
  const hostOf = (address: string | null): string | undefined => URL.parse(address ?? "")?.host;
  if (hostOf(known.server) !== seen.url.host && hostOf(known.link) !== hostOf(link))
    return "sample";
  const hasDate = isKnown(known.date, valueOf(seen, "date")) && !isFresh(seen);
  const hasTag = isKnown(known.tag, seen.tag);
  const hasNoTags = seen.tag === null && known.tag.values.length === 0;
  if ((hasTag && seen.isTagStrong) || (hasDate && (hasTag || hasNoTags))) return "same";
  return !hasDate && FIELDS.some((field) => hasMoved(known[field], valueOf(seen, field)))
    ? "changed"
    : "sample";
}

/** Whether a reply comes from a server or node whose bytes have not been compared yet. */
export const isUnfamiliar = (known: Identity, seen: Facts): boolean =>
  isOtherServer(known, seen) || hasMoved(known.tag, seen.tag);

/** Whether a change of the file would be sure to show. Many tags are made from the date. */
export const hasSureValidator = (seen: Facts): boolean => seen.isTagStrong && !isFresh(seen);

function validatorsOf(seen: Facts): Pick<Identity, "server" | "since" | Field> {
  const first = (value: string | null): Validator => ({
    values: value === null ? [] : [value],
    status: "new",
  });
  return {
    server: withoutSecrets(seen.url),
    since: seen.clock,
    tag: first(seen.tag),
    date: first(valueOf(seen, "date")),
  };
}

export function identityOf(link: string, seen: Facts, content: Identity["content"]): Identity {
  const { size, type, encoding, digest, mirrors } = seen;
  return { link, ...validatorsOf(seen), size, type, encoding, digest, content, mirrors };
}

/** What is left of an identity for another link: no server has this name, so no validator counts. */
export const withoutValidators = (identity: Identity, link: string): Identity => ({
  ...identity,
  link,
  server: "",
});

function withValues(validator: Validator, seen: readonly (string | null)[]): Validator {
  if (validator.status === "noise") return validator;
  const values = [...new Set([...validator.values, ...seen.filter((value) => value !== null)])];
  return values.length > MOST_VALUES ? { values: [], status: "noise" } : { ...validator, values };
}

/** Adds what a reply of the same version has told. */
export function learn(known: Identity, seen: Facts): Identity {
  const next = {
    ...known,
    server: withoutSecrets(seen.url),
    size: known.size ?? seen.size,
    digest: known.digest ?? seen.digest,
  };
  if (isOtherServer(known, seen)) return { ...next, ...validatorsOf(seen) };
  for (const field of FIELDS) {
    const value = valueOf(seen, field);
    const hasHeld = isKnown(known[field], value) && seen.clock - known.since > FRESH_MS;
    next[field] = withValues(hasHeld ? { ...known[field], status: "held" } : known[field], [value]);
  }
  return next;
}

/** A validator is noise from nodes when it comes back, and from a script when it has never held and keeps moving. */
function explain(validator: Validator, field: Field, replies: readonly Facts[]): Validator {
  const values = replies.map((seen) => valueOf(seen, field));
  const back = values.findLastIndex((value) => isKnown(validator, value));
  if (back >= 0) return withValues(validator, values.slice(0, back));
  const moves = values.filter((value, index) => index > 0 && value !== values[index - 1]).length;
  const neverRepeats =
    moves > 1 && moves + 1 === new Set(values).size && validator.values.length === 1;
  // A script in another time zone dates its replies by the clock all the same.
  const ages = replies.map(({ clock, modified }) => clock - (modified ?? NaN));
  const followsClock =
    moves > 0 &&
    new Set(replies.map(({ modified }) => modified)).size > 1 &&
    Math.max(...ages) - Math.min(...ages) <= FRESH_MS;
  const isNoise =
    validator.status !== "held" &&
    replies.length > LOOKS.perValue &&
    (neverRepeats || followsClock);
  return isNoise ? { values: [], status: "noise" } : validator;
}

export type Review =
  | { finding: "changed" | "undecided" }
  /** The first reply was a stale node's or an error's. */
  | { finding: "odd" }
  | { finding: "noise"; identity: Identity };

/** Weighs a reply that showed a change, `first`, against those that followed it. */
export function review(known: Identity, first: Facts, later: readonly Facts[]): Review {
  const isOtherFile = (seen: Facts): boolean => judge(known, seen, true).verdict === "changed";
  if (isOtherFile(first)) {
    if (!later.every(isOtherFile)) return { finding: "odd" };
    return { finding: later.length < LOOKS.size ? "undecided" : "changed" };
  }
  const isStillThere = (seen: Facts): boolean =>
    !isElsewhere(known, seen) && judge(known, seen, false).verdict !== "changed";
  if (isElsewhere(known, first) && later.some(isStillThere)) return { finding: "odd" };
  const replies = [
    first,
    ...later.filter((seen) => !isOtherServer(known, seen) && !isOtherFile(seen)),
  ];
  const identity = {
    ...known,
    tag: explain(known.tag, "tag", replies),
    date: explain(known.date, "date", replies),
  };
  if (judge(identity, first, false).verdict !== "changed") return { finding: "noise", identity };
  const values = Math.max(
    ...FIELDS.map((field) => new Set(replies.map((seen) => valueOf(seen, field))).size),
  );
  return {
    finding: later.length < Math.min(LOOKS.most, values * LOOKS.perValue) ? "undecided" : "changed",
  };
}

/** Whether a reply may be of the file that another client was sent. Nodes of a CDN may share a date and not a tag. */
export function agreesWith(sighting: Sighting, { size, encoding, tag, modified }: Facts): boolean {
  const own = encoding ? null : size;
  if ((own ?? sighting.size) !== (sighting.size ?? own)) return false;
  const opaque = (label: string | null): string | undefined => label?.replace(/^W\//i, "");
  if (sighting.tag !== null && opaque(sighting.tag) === opaque(tag)) return true;
  return sighting.modified === null ? sighting.tag === null : sighting.modified === modified;
}
