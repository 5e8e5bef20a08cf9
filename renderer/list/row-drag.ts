import type { Virtualizer } from "@tanstack/react-virtual";
import { type DragEvent, type HTMLAttributes, useState } from "react";
import { gapFinder, moveToGap } from "../commands/reorder";
import { isMac } from "../format";
import { call } from "../ipc";
import { attempt } from "../store/messages";
import { showsQueueOrder, usePreferences } from "../store/preferences";
import { idsIn } from "../store/rows";
import { indexOfRow, select, selectedRows, useSelection } from "../store/selection";
import { useView } from "../store/view";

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

/** The list's side of a reordering drag: its handlers, and the height at which the rows would drop. */
export function useRowDrop(
  virtual: Virtualizer<HTMLDivElement, Element>,
): [line: number | null, handlers: HTMLAttributes<HTMLElement>] {
  const [gap, setGap] = useState<number | null>(null);
  function gapAt({ currentTarget: list, clientY }: DragEvent): number {
    const offset = clientY - list.getBoundingClientRect().top + list.scrollTop;
    const row = virtual.getVirtualItemForOffset(offset);
    return nearestGap(row ? row.index + Number(offset > row.start + row.size / 2) : 0);
  }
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
  if (gap === null) return [null, handlers];
  return [virtual.measurementsCache[gap]?.start ?? virtual.getTotalSize() - 2, handlers];
}
