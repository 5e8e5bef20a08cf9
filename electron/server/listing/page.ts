import type { Download } from "../../../shared/model";
import type { Bound, PageField, PageRange } from "./page-range";

type Listed = Pick<Download, "id" | "createdAt">;

export interface Page<Item> {
  items: Item[];
  /** What the page holds, unless it is empty. */
  covered: PageRange | undefined;
  /** What is left, unless this is the last page. */
  next: PageRange | undefined;
}

/** Downloads added together share a time, so the id makes each key unique. */
const keyOf = (field: PageField, { id, createdAt }: Listed): string =>
  field === "id" ? id : `${new Date(createdAt).toISOString()}~${id}`;

const compare = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** Pages by key and not by count, so that an addition cannot shift what follows. */
export function selectPage<Item extends Listed>(
  downloads: readonly Item[],
  range: PageRange,
): Page<Item> {
  const direction = range.order === "asc" ? 1 : -1;
  const within = (key: string, bound: Bound | undefined, side: number): boolean => {
    if (!bound) return true;
    // A bare time stands for every download of that moment.
    const lead = key.startsWith(`${bound.value}~`) ? 0 : compare(key, bound.value);
    return lead === 0 ? !bound.exclusive : lead * direction === side;
  };
  const matching = downloads
    .map((item) => ({ item, key: keyOf(range.field, item) }))
    .filter(({ key }) => within(key, range.first, 1) && within(key, range.last, -1))
    .toSorted((a, b) => compare(a.key, b.key) * direction);

  const shown = matching.slice(0, range.max);
  const [first, last] = [shown[0], shown.at(-1)];
  if (!first || !last) return { items: [], covered: undefined, next: undefined };
  return {
    items: shown.map(({ item }) => item),
    covered: {
      ...range,
      first: { value: first.key, exclusive: false },
      last: { value: last.key, exclusive: false },
    },
    next:
      shown.length < matching.length
        ? { ...range, first: { value: last.key, exclusive: true } }
        : undefined,
  };
}
