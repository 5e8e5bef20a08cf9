import { create } from "zustand";
import { persist } from "zustand/middleware";
import { type ColumnKey, SORT_KEYS, type SortKey } from "./sorting";

interface Preferences {
  sort: SortKey;
  reversed: boolean;
  inspecting: boolean;
  isTable: boolean;
  /** Null shows as many as fit. */
  columns: readonly ColumnKey[] | null;
  /** The list's width when they were chosen. In a narrower one, some give way. */
  columnsWidth: number;
}

const DEFAULTS: Preferences = {
  sort: "queue",
  reversed: false,
  inspecting: false,
  isTable: false,
  columns: null,
  columnsWidth: 0,
};

/** How the user likes the list, remembered between runs. */
export const usePreferences = create<Preferences>()(
  persist(() => DEFAULTS, {
    name: "preferences",
    onRehydrateStorage: () => (stored) => {
      if (stored && !SORT_KEYS.includes(stored.sort)) stored.sort = "queue";
    },
  }),
);

export const toggleInspector = (): void =>
  void usePreferences.setState(({ inspecting }) => ({ inspecting: !inspecting }));

/** Rows can be dragged to another place only while their places are the queue's. */
export const showsQueueOrder = ({ sort, reversed }: Preferences): boolean =>
  sort === "queue" && !reversed;
