import { useVirtualizer, type Virtualizer, type VirtualizerOptions } from "@tanstack/react-virtual";
import type { RefObject } from "react";

type Options = Pick<
  VirtualizerOptions<HTMLDivElement, Element>,
  "getItemKey" | "paddingStart" | "scrollPaddingStart"
>;

/** Lays out rows, of one height unless measured. Only those in and near view are drawn. */
export function useVirtualRows(
  scroller: RefObject<HTMLDivElement | null>,
  count: number,
  rowHeight: number,
  options: Options = {},
): Virtualizer<HTMLDivElement, Element> {
  // oxlint-disable-next-line react/incompatible-library -- That concerns React Compiler, unused here.
  return useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => rowHeight,
    overscan: 6,
    ...options,
  });
}
