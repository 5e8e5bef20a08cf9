import { createContext } from "react";
import { useShallow } from "zustand/react/shallow";
import { useListWidth } from "../list/row-layout";
import { usePreferences } from "../store/preferences";
import { COLUMN_KEYS, type ColumnKey, type SortKey } from "../store/sorting";

/** The least width of each column, and its share of what is left over. */
const SIZES: Record<ColumnKey, { width: number; share: number }> = {
  name: { width: 150, share: 8 },
  size: { width: 68, share: 0.3 },
  progress: { width: 84, share: 1.5 },
  speed: { width: 76, share: 0.3 },
  left: { width: 68, share: 0.3 },
  state: { width: 96, share: 1.2 },
  host: { width: 112, share: 2.4 },
  folder: { width: 82, share: 1.6 },
  added: { width: 72, share: 0.3 },
};
/** The order in which columns give way as the window narrows. */
const EXPENDABLE: ColumnKey[] = ["added", "left", "folder", "host", "speed", "size", "state"];
/** Columns give way before a name is down to its least. */
const NAME_COMFORT = 60;
const CONTROLS_WIDTH = 56;
const SCROLL_BAR_WIDTH = 10;

const widthOf = (keys: readonly ColumnKey[]): number =>
  keys.reduce((sum, key) => sum + SIZES[key].width, CONTROLS_WIDTH);

/** The columns that there is room for. The one that sorts is never left out. */
function fitting(wanted: readonly ColumnKey[], room: number, sort: SortKey): ColumnKey[] {
  let keys = [...wanted];
  for (const expendable of EXPENDABLE) {
    if (widthOf(keys) > room && expendable !== sort)
      keys = keys.filter((key) => key !== expendable);
  }
  return keys;
}

/** Those that the user chose, or else those that fit, from left to right. */
export function useColumns(): ColumnKey[] {
  const chosen = usePreferences(({ columns }) => columns);
  const chosenAt = usePreferences(({ columnsWidth }) => columnsWidth);
  const sort = usePreferences((preferences) => preferences.sort);
  return useListWidth(
    useShallow((width) => {
      const room = width - SCROLL_BAR_WIDTH - NAME_COMFORT;
      const shown =
        chosen && width >= chosenAt ? chosen : fitting(chosen ?? COLUMN_KEYS, room, sort);
      return COLUMN_KEYS.filter((key) => key === "name" || shown.includes(key));
    }),
  );
}

/** Null in the list. */
export const ShownColumns = createContext<readonly ColumnKey[] | null>(null);

export function gridOf(keys: readonly ColumnKey[]): Record<`--${string}`, string> {
  const spare = `max(0px, 100% - ${widthOf(keys)}px)`;
  const sizes = keys.map((key) => SIZES[key]);
  const shares = sizes.reduce((sum, { share }) => sum + share, 0);
  const tracks = sizes.map(({ width, share }) => `calc(${width}px + ${spare} * ${share / shares})`);
  return {
    "--columns": `${tracks.join(" ")} ${CONTROLS_WIDTH}px`,
    "--table-width": `${widthOf(keys)}px`,
  };
}
