import { SluiceError } from "../../../shared/problems";

export const PAGE_FIELDS = ["id", "created_at"] as const;
export type PageField = (typeof PAGE_FIELDS)[number];

export interface Bound {
  /** An id, or a time in the form of `toISOString`, perhaps with `~ID` to break ties. */
  value: string;
  exclusive: boolean;
}

/** `first` is where a page starts and `last` where the paging ends, in the order asked for. */
export interface PageRange {
  field: PageField;
  first: Bound | undefined;
  last: Bound | undefined;
  order: "asc" | "desc";
  max: number;
}

const ISO_TIME = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/;

const malformed = (why: string): SluiceError =>
  new SluiceError("bad-input", `The Range header is malformed: ${why}.`);

function readId(text: string): string {
  if (!/^[\w-]+$/.test(text)) throw malformed(`${text} is not an id`);
  return text.toLowerCase();
}

function readTime(text: string): string {
  const [, time = "", id] = /^([^~]*)(?:~(.*))?$/s.exec(text) ?? [];
  const iso = ISO_TIME.test(time) ? new Date(time).toJSON() : null;
  if (!iso || !ISO_TIME.test(iso)) throw malformed(`${time} is not a time like 2026-01-31T12:00Z`);
  return id === undefined ? iso : `${iso}~${readId(id)}`;
}

function readBound(field: PageField, text: string, exclusive: boolean): Bound | undefined {
  if (text === "") return undefined;
  return { value: field === "id" ? readId(text) : readTime(text), exclusive };
}

function readOptions(options: readonly string[]): Pick<PageRange, "order" | "max"> {
  const read: Pick<PageRange, "order" | "max"> = { order: "asc", max: Infinity };
  for (const option of options.filter(Boolean)) {
    const [, name, value = ""] = /^(\w+) *= *(\w+)$/.exec(option.toLowerCase()) ?? [];
    if (name === "order" && (value === "asc" || value === "desc")) read.order = value;
    else if (name === "max" && /^[1-9]\d{0,14}$/.test(value)) read.max = Number(value);
    else throw malformed(`${option} is not order=asc, order=desc or max=N with N from 1`);
  }
  return read;
}

/** Reads `<field> []]<first>..<last>[[][; order=asc|desc][; max=N]`. */
export function parsePageRange(header: string): PageRange {
  const [span = "", ...options] = header.split(/[;,]/).map((part) => part.trim());
  const [, name, after, from = "", to = "", before] =
    /^(\w+) +(\]?)([^\s[\]]*?)\.\.([^\s[\]]*)(\[?)$/.exec(span) ?? [];
  if (!name) throw malformed("it should look like id ]FIRST..LAST[; order=asc; max=100");
  const field = PAGE_FIELDS.find((known) => known === name);
  if (!field) throw malformed(`the field must be ${PAGE_FIELDS.join(" or ")}`);

  const first = readBound(field, from, after === "]");
  const last = readBound(field, to, before === "[");
  const { order, max } = readOptions(options);
  // `a..z; order=desc` can only mean the same downloads, the other way round.
  const swap = order === "desc" && first && last && !first.value.startsWith(last.value);
  return swap && first.value < last.value
    ? { field, first: last, last: first, order, max }
    : { field, first, last, order, max };
}

export function formatPageRange({ field, first, last, order, max }: PageRange): string {
  const from = first ? `${first.exclusive ? "]" : ""}${first.value}` : "";
  const to = last ? `${last.value}${last.exclusive ? "[" : ""}` : "";
  const options = [order === "desc" && "; order=desc", max < Infinity && `; max=${max}`];
  return `${field} ${from}..${to}${options.filter(Boolean).join("")}`;
}
