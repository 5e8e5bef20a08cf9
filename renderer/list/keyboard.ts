import type { KeyboardEvent } from "react";
import { type Command, runFirst } from "../commands/command";
import { COMMANDS } from "../commands/commands";
import { defaultCommands } from "../commands/remedies";
import { moveByStep } from "../commands/reorder";
import { activateGroup } from "../groups/actions";
import { attempt } from "../store/messages";
import { isGroup, type ListRow } from "../store/rows";
import {
  indexOfRow,
  scrollTo,
  select,
  selectAll,
  selectedRows,
  selectNone,
  useSelection,
} from "../store/selection";
import { parentOf, setOpen, useView } from "../store/view";
import { chordOf } from "../ui/keys";
import { openContextMenu } from "./ContextMenu";
import { rowElementId, rowHeight } from "./row-layout";

function moveCursor(event: KeyboardEvent): boolean {
  const { rows } = useView.getState();
  const page = Math.max(1, Math.floor(event.currentTarget.clientHeight / rowHeight()) - 1);
  const steps: Record<string, number> = {
    ArrowUp: -1,
    ArrowDown: 1,
    PageUp: -page,
    PageDown: page,
    Home: -rows.length,
    End: rows.length,
  };
  const step = steps[event.key];
  if (step === undefined || event.altKey) return false;
  const from = indexOfRow(useSelection.getState().cursor);
  const row = rows[Math.max(0, Math.min(rows.length - 1, from + step))];
  if (!row) return false;
  select(row.id, event.shiftKey ? "range" : event.ctrlKey || event.metaKey ? "cursor" : "only");
  scrollTo(row.id);
  return true;
}

/** Right opens a group and then enters it; Left leaves one and then closes it. */
function stepSideways(isInward: boolean): void {
  const row = useView.getState().rows[indexOfRow(useSelection.getState().cursor)];
  if (!row) return;
  if (isGroup(row) && row.isOpen !== isInward) return setOpen(row.id, isInward);
  const next = isInward ? isGroup(row) && row.members[0] : parentOf(row);
  if (!next) return;
  select(next.id);
  scrollTo(next.id);
}

function activate(rows: ListRow[]): void {
  const [first] = rows;
  if (first && isGroup(first)) activateGroup(first.id);
  else if (first) runFirst(defaultCommands(first), rows);
}

function actionFor(chord: string): ((rows: ListRow[]) => void) | undefined {
  const { cursor } = useSelection.getState();
  switch (chord) {
    case "Mod+A":
      return selectAll;
    case "Escape":
      return selectNone;
    case "Mod+Space":
      return () => cursor && select(cursor, "toggle");
    case "Alt+ArrowUp":
      return (rows) => attempt(moveByStep(rows, -1));
    case "Alt+ArrowDown":
      return (rows) => attempt(moveByStep(rows, 1));
    case "ArrowRight":
      return () => stepSideways(true);
    case "ArrowLeft":
      return () => stepSideways(false);
    case "Enter":
      return activate;
    case "ContextMenu":
    case "Shift+F10":
      return () => {
        const box =
          cursor && document.getElementById(rowElementId(cursor))?.getBoundingClientRect();
        if (cursor && box) openContextMenu(cursor, box.left + rowHeight(), box.bottom);
      };
    // The application menu has this one, and makes it a toggle.
    case COMMANDS.inspect.shortcut:
      return undefined;
  }
  const commands = Object.values<Command>(COMMANDS).filter(({ shortcut }) => shortcut === chord);
  return commands.length > 0 ? (rows) => runFirst(commands, rows) : undefined;
}

export function onListKey(event: KeyboardEvent<HTMLElement>): void {
  const chord = chordOf(event);
  const pressesButton = event.target !== event.currentTarget && ["Enter", "Space"].includes(chord);
  if (pressesButton) return;
  const action = actionFor(chord);
  if (!action && !moveCursor(event)) return;
  event.preventDefault();
  event.currentTarget.focus();
  action?.(selectedRows());
}
