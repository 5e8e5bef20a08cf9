import { create } from "zustand";
import { arrange, type Arrangement, type Filter } from "./arrange";
import { useDesktop } from "./desktop";
import { usePreferences } from "./preferences";
import { useQueue } from "./queue";

interface ViewState extends Arrangement {
  filter: Filter;
  search: string;
}

export const useView = create<ViewState>(() => ({
  filter: "all",
  search: "",
  rows: [],
  counts: new Map(),
}));

export function setView(change: Partial<Pick<ViewState, "filter" | "search">>): void {
  const { filter, search } = { ...useView.getState(), ...change };
  const { sort, reversed } = usePreferences.getState();
  const { categories } = useDesktop.getState().settings;
  const criteria = { filter, search, sort, reversed, categories };
  useView.setState({ filter, search, ...arrange(useQueue.getState().listed, criteria) });
}

useQueue.subscribe((now, before) => {
  if (now.listed !== before.listed) setView({});
});
usePreferences.subscribe((now, before) => {
  if (now.sort !== before.sort || now.reversed !== before.reversed) setView({});
});
useDesktop.subscribe(({ settings }, before) => {
  if (settings === before.settings) return;
  const { filter } = useView.getState();
  const isGone =
    filter.startsWith("category:") &&
    !settings.categories.some(({ name }) => filter === `category:${name}`);
  setView(isGone ? { filter: "all" } : {});
});
