import { type RefObject, useLayoutEffect } from "react";
import { create } from "zustand";
import type { DownloadId } from "../../shared/model";
import { usePreferences } from "../store/preferences";

/** `stacked` is the list where a bar and its figures have no room side by side. */
export type Layout = "list" | "stacked" | "table";

/** The least heights: a row grows with the message of its problem. */
export const ROW_HEIGHTS: Record<Layout, number> = { list: 54, stacked: 62, table: 28 };
const STACKED_BELOW = 620;

export const useListWidth = create<number>(() => innerWidth);

export function useWidthOf(list: RefObject<HTMLElement | null>): void {
  useLayoutEffect(() => {
    const element = list.current;
    if (!element) return undefined;
    // The scroll bar counts too, or its coming and going would change the layout.
    const read = (): void => useListWidth.setState(element.offsetWidth, true);
    const observer = new ResizeObserver(read);
    observer.observe(element);
    read();
    return () => observer.disconnect();
  }, [list]);
}

const layoutFor = (isTable: boolean, width: number): Layout =>
  isTable ? "table" : width < STACKED_BELOW ? "stacked" : "list";

export function useLayout(): Layout {
  const isTable = usePreferences((preferences) => preferences.isTable);
  return useListWidth((width) => layoutFor(isTable, width));
}

export const rowHeight = (): number =>
  ROW_HEIGHTS[layoutFor(usePreferences.getState().isTable, useListWidth.getState())];

export const LIST_ID = "downloads";
export const rowElementId = (id: DownloadId): string => `row-${id}`;

/** While there is no list, the focus goes to the window, which takes what is pasted. */
export function focusList(): void {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  document.getElementById(LIST_ID)?.focus();
}
