import type { KeyboardEvent } from "react";
import type { Download } from "../../shared/model";
import { type Command, COMMANDS, runFirst } from "../commands/commands";
import { defaultCommands } from "../commands/remedies";
import { moveToGap } from "../commands/reorder";
import { attempt } from "../store/messages";
import {
  indexOfRow,
  scrollTo,
  select,
  selectAll,
  selectedDownloads,
  selectNone,
  useSelection,
} from "../store/selection";
import { useView } from "../store/view";
import { chordOf } from "../ui/keys";
import { openContextMenu } from "./ContextMenu";
import { ROW_HEIGHT, rowElementId } from "./row-layout";

function moveCursor(event: KeyboardEvent): boolean {
  const { rows } = useView.getState();
  const page = Math.max(1, Math.floor(event.currentTarget.clientHeight / ROW_HEIGHT) - 1);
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

function moveRows(downloads: Download[], step: -1 | 1): void {
  const edge = step < 0 ? downloads[0] : downloads.at(-1);
  if (edge) attempt(moveToGap(downloads, indexOfRow(edge.id) + (step < 0 ? -1 : 2)));
}

function actionFor(chord: string): ((downloads: Download[]) => void) | undefined {
  const { cursor } = useSelection.getState();
  switch (chord) {
    case "Mod+A":
      return selectAll;
    case "Escape":
      return selectNone;
    case "Mod+Space":
      return () => cursor && select(cursor, "toggle");
    case "Alt+ArrowUp":
      return (downloads) => moveRows(downloads, -1);
    case "Alt+ArrowDown":
      return (downloads) => moveRows(downloads, 1);
    case "Enter":
      return (downloads) => downloads[0] && runFirst(defaultCommands(downloads[0]), downloads);
    case "ContextMenu":
    case "Shift+F10":
      return () => {
        const box =
          cursor && document.getElementById(rowElementId(cursor))?.getBoundingClientRect();
        if (cursor && box) openContextMenu(cursor, box.left + ROW_HEIGHT, box.bottom);
      };
    // The application menu has this one, and makes it a toggle.
    case COMMANDS.inspect.shortcut:
      return undefined;
  }
  const commands = Object.values<Command>(COMMANDS).filter(({ shortcut }) => shortcut === chord);
  return commands.length > 0 ? (downloads) => runFirst(commands, downloads) : undefined;
}

export function onListKey(event: KeyboardEvent<HTMLElement>): void {
  const chord = chordOf(event);
  const pressesButton = event.target !== event.currentTarget && ["Enter", "Space"].includes(chord);
  if (pressesButton) return;
  const action = actionFor(chord);
  if (!action && !moveCursor(event)) return;
  event.preventDefault();
  event.currentTarget.focus();
  action?.(selectedDownloads());
}
