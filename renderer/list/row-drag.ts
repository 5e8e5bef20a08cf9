import { type DragEvent, type HTMLAttributes, useState } from "react";
import { gapFinder, moveToGap } from "../commands/reorder";
import { isMac } from "../format";
import { call } from "../ipc";
import { attempt } from "../store/messages";
import { showsQueueOrder, usePreferences } from "../store/preferences";
import { idsIn } from "../store/rows";
import { indexOfRow, select, selectedRows, useSelection } from "../store/selection";
import { useView } from "../store/view";
import { ROW_HEIGHT } from "./row-layout";

const ROWS_TYPE = "application/x-sluice-rows";

let draggingOut = false;
let nearestGap = (gap: number): number => gap;

/** The system reports our own file as any other when it passes over the window. */
export const isDraggingOut = (): boolean => draggingOut;

/** On macOS the call returns as the drag begins, and elsewhere as it ends. */
function afterDragOut(): void {
  function end(): void {
    draggingOut = false;
  }
  if (!isMac) return end();
  for (const type of ["pointermove", "blur"]) window.addEventListener(type, end, { once: true });
}

/** A finished file is dragged out to the desktop; anything else, to another place in the queue. */
export function startRowDrag(id: string, event: DragEvent): void {
  if (!useSelection.getState().selected.has(id)) select(id);
  if (useView.getState().rows[indexOfRow(id)]?.state.kind === "done") {
    event.preventDefault();
    draggingOut = true;
    attempt(call("dragOut", idsIn(selectedRows())).finally(afterDragOut));
  } else if (showsQueueOrder(usePreferences.getState())) {
    nearestGap = gapFinder(selectedRows());
    event.dataTransfer.setData(ROWS_TYPE, id);
    event.dataTransfer.effectAllowed = "move";
  } else {
    event.preventDefault();
  }
}

function gapAt({ currentTarget: list, clientY }: DragEvent): number {
  const offset = clientY - list.getBoundingClientRect().top + list.scrollTop;
  return nearestGap(Math.round(offset / ROW_HEIGHT));
}

/** The list's side of a reordering drag: its handlers, and the gap that the rows would drop into. */
export function useRowDrop(): [gap: number | null, handlers: HTMLAttributes<HTMLElement>] {
  const [gap, setGap] = useState<number | null>(null);
  const carriesRows = (event: DragEvent): boolean => event.dataTransfer.types.includes(ROWS_TYPE);
  const handlers: HTMLAttributes<HTMLElement> = {
    onDragOver(event) {
      if (!carriesRows(event)) return;
      event.preventDefault();
      setGap(gapAt(event));
    },
    onDrop(event) {
      if (carriesRows(event)) attempt(moveToGap(selectedRows(), gapAt(event)));
      setGap(null);
    },
    onDragLeave: () => setGap(null),
    onDragEnd: () => setGap(null),
  };
  return [gap, handlers];
}
