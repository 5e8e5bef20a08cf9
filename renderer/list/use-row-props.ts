import type { HTMLAttributes, MouseEvent } from "react";
import { select, useSelection } from "../store/selection";
import { openContextMenu } from "./ContextMenu";
import { startRowDrag } from "./row-drag";
import { ROW_HEIGHT, rowElementId } from "./row-layout";

const isOnButton = ({ target }: MouseEvent): boolean =>
  target instanceof Element && target.closest("button") !== null;

/** What the rows of downloads and of groups share, and the tab index of the controls in one. */
export function useRowProps(
  id: string,
  index: number,
  activate: () => void,
): [props: HTMLAttributes<HTMLElement>, tabIndex: number] {
  const isSelected = useSelection(({ selected }) => selected.has(id));
  const isCursor = useSelection(({ cursor }) => cursor === id);
  const props: HTMLAttributes<HTMLElement> = {
    id: rowElementId(id),
    className: isCursor ? "row cursor" : "row",
    style: { top: index * ROW_HEIGHT, height: ROW_HEIGHT },
    "aria-rowindex": index + 1,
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
