import { useMemo, useState } from "react";
import { searcher } from "../store/arrange";

export interface PickerItem {
  name: string;
  detail: string;
  /** A remark that calls for attention. */
  flag?: string;
  isDisabled?: boolean;
}

export interface Picks<Item> {
  items: readonly Item[];
  /** Those that pass the filter. */
  shown: readonly Item[];
  /** Those that are ticked and pass the filter: what is seen is what is taken. */
  chosen: Item[];
  filter: string;
  setFilter: (filter: string) => void;
  isTicked: (item: Item) => boolean;
  tick: (items: readonly Item[], ticked: boolean) => void;
}

/** The state of a picker. `byDefault` decides for items that the user has not touched. */
export function usePicks<Item extends PickerItem>(
  items: readonly Item[],
  byDefault: (item: Item) => boolean,
): Picks<Item> {
  const [filter, setFilter] = useState("");
  const [ticks, setTicks] = useState<ReadonlyMap<Item, boolean>>(new Map());
  const shown = useMemo(() => {
    // One item is shown without the picker, and so without the means to clear a filter.
    if (items.length <= 1 || filter === "") return items;
    const matches = searcher(filter);
    return items.filter(({ name, detail }) => matches(`${name} ${detail}`));
  }, [items, filter]);

  const isTicked = (item: Item): boolean =>
    !item.isDisabled && (ticks.get(item) ?? byDefault(item));
  function tick(changed: readonly Item[], ticked: boolean): void {
    const next = new Map(ticks);
    for (const item of changed) next.set(item, ticked);
    setTicks(next);
  }
  return { items, shown, chosen: shown.filter(isTicked), filter, setFilter, isTicked, tick };
}
