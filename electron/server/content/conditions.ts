import type { IncomingHttpHeaders } from "node:http";
import { SECOND } from "../../../shared/units";
import type { Content } from "../../engine/api";

type Validators = Pick<Content, "etag" | "lastModified">;

/** The three forms of an HTTP date. `Date.parse` alone would read almost anything as a date. */
const HTTP_DATE =
  /^[A-Z][a-z]+(?:, \d\d[ -]\w{3}[ -]\d{2,4} [\d:]{8} GMT| \w{3} [ \d]\d [\d:]{8} \d{4})$/;

/** NaN, which fails every comparison, when there is no valid date. */
const parseDate = (text = ""): number =>
  HTTP_DATE.test(text) ? Date.parse(text.endsWith("GMT") ? text : `${text} GMT`) : NaN;

const wholeSeconds = (time: number): number => Math.floor(time / SECOND) * SECOND;

function listsTag(list: string, tags: readonly string[]): boolean {
  const listed = list.match(/(?:W\/)?"[^"]*"/g) ?? [];
  return list === "*" || listed.some((tag) => tags.includes(tag));
}

/** The status that the preconditions call for, in the order of RFC 9110 section 13.2.2. */
export function failedCondition(
  headers: IncomingHttpHeaders,
  { etag, lastModified }: Validators,
): 304 | 412 | undefined {
  const modified = wholeSeconds(lastModified);
  const { "if-match": match, "if-none-match": noneMatch } = headers;
  const changed =
    match === undefined
      ? modified > parseDate(headers["if-unmodified-since"])
      : !listsTag(match, [etag]);
  if (changed) return 412;
  const cached =
    noneMatch === undefined
      ? modified <= parseDate(headers["if-modified-since"])
      : listsTag(noneMatch, [etag, `W/${etag}`]);
  return cached ? 304 : undefined;
}

/** False when `If-Range` names another version, so that the whole of this one is due. */
export function rangeApplies(
  headers: IncomingHttpHeaders,
  { etag, lastModified }: Validators,
): boolean {
  const known = headers["if-range"]?.toString();
  return known === undefined || known === etag || parseDate(known) === wholeSeconds(lastModified);
}
