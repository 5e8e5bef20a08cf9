import type { ComponentProps, MouseEvent } from "react";
import { select, useSelection } from "../store/selection";
import { openContextMenu } from "./ContextMenu";
import { startRowDrag } from "./row-drag";
import { rowElementId } from "./row-layout";

/** Where the list has put a row. */
export interface RowPlace {
  index: number;
  /** How many rows of column heads come before the first. */
  heads: number;
  top: number;
  /** A row grows with the message of its problem. */
  measure: (row: HTMLElement | null) => void;
}

type RowProps = ComponentProps<"div"> & { "data-index": number };

const isOnButton = ({ target }: MouseEvent): boolean =>
  target instanceof Element && target.closest("button") !== null;

/** What the rows of downloads and of groups share, and the tab index of the controls in one. */
export function useRowProps(
  id: string,
  { index, heads, top, measure }: RowPlace,
  activate: () => void,
): [props: RowProps, tabIndex: number] {
  const isSelected = useSelection(({ selected }) => selected.has(id));
  const isCursor = useSelection(({ cursor }) => cursor === id);
  const props: RowProps = {
    ref: measure,
    id: rowElementId(id),
    className: isCursor ? "row cursor" : "row",
    style: { top },
    "data-index": index,
    "aria-rowindex": heads + index + 1,
    "aria-selected": isSelected,
    draggable: true,
    onDragStart: (event) => startRowDrag(id, event),
    onClick(event) {
      const { shiftKey, ctrlKey, metaKey } = event;
      if (!isOnButton(event))
        select(id, shiftKey ? "range" : ctrlKey || metaKey ? "toggle" : "only");
    },
    onDoubleClick(event) {
      if (!isOnButton(event)) activate();
    },
    onContextMenu(event) {
      event.preventDefault();
      openContextMenu(id, event.clientX, event.clientY);
    },
  };
  return [props, isCursor ? 0 : -1];
}
