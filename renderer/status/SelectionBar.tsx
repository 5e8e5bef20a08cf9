import { Ellipsis, X } from "lucide-react";
import type { ReactNode } from "react";
import { type Command, isOffered, runFirst } from "../commands/command";
import { COMMANDS } from "../commands/commands";
import { bytes, number } from "../format";
import { openContextMenuAt } from "../list/ContextMenu";
import { facts } from "../list/describe";
import { focusList } from "../list/row-layout";
import { filesIn, isGroup, type ListRow } from "../store/rows";
import { rowsAmong, selectedRows, selectNone, useSelection } from "../store/selection";
import { useView } from "../store/view";
import { Button, IconButton } from "../ui/Button";

/** They keep their places, so that a second click never meets another command. */
const ACTIONS: [word: string, command: Command][] = [
  ["Pause", COMMANDS.pause],
  ["Resume", COMMANDS.resume],
  ["Retry", COMMANDS.retry],
  ["Remove", COMMANDS.remove],
];

function totalSize(rows: readonly ListRow[]): string {
  const files = rows.flatMap((row) => (isGroup(row) ? row.members : row));
  const known = files.reduce((sum, { size }) => sum + (size ?? 0), 0);
  if (files.every(({ size }) => size === null)) return "";
  return files.some(({ size }) => size === null) ? `at least ${bytes(known)}` : bytes(known);
}

function run(action: () => void): void {
  focusList();
  action();
}

/** It lies in the status bar, so its coming neither moves nor covers a row. */
export function SelectionBar(): ReactNode {
  const selected = useSelection((selection) => selection.selected);
  const arranged = useView((view) => (selected.size > 0 ? view.rows : null));
  const rows = rowsAmong(arranged ?? [], selected);
  const [first] = rows;
  if (!first) return null;
  const summary = facts(`${number(filesIn(rows) || rows.length)} selected`, totalSize(rows));
  return (
    <section className="selection-bar" aria-label="Selection">
      <span className="clip" title={summary}>
        {summary}
      </span>
      {ACTIONS.map(([word, command]) => (
        <Button
          key={word}
          look="quiet"
          icon={command.icon}
          aria-label={`${word} selected`}
          title={command.label}
          disabled={!isOffered(command, rows)}
          onClick={() => run(() => runFirst([command], selectedRows()))}
        >
          {word}
        </Button>
      ))}
      <IconButton
        label="More for the selection"
        icon={Ellipsis}
        aria-haspopup="menu"
        onClick={({ currentTarget }) => openContextMenuAt(first.id, currentTarget)}
      />
      <IconButton label="Select none" icon={X} onClick={() => run(selectNone)} />
    </section>
  );
}
