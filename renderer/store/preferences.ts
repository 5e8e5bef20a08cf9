import { create } from "zustand";
import { persist } from "zustand/middleware";
import { SORT_KEYS, type SortKey } from "./arrange";

interface Preferences {
  sort: SortKey;
  reversed: boolean;
  inspecting: boolean;
}

/** How the user likes the list, remembered between runs. */
export const usePreferences = create<Preferences>()(
  persist((): Preferences => ({ sort: "queue", reversed: false, inspecting: false }), {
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
