import type { LucideIcon } from "lucide-react";
import type { Download, Group } from "../../shared/model";
import { isStatus } from "../store/arrange";
import { attempt } from "../store/messages";
import { downloadsOfGroup, type GroupRow, isGroup, type ListRow } from "../store/rows";
import { useView, withHiddenFiles } from "../store/view";

/** Something to do to downloads. Rows, the context menu and the keyboard share these. */
export interface Command {
  label: string;
  /** Where a group calls for other words. */
  groupLabel?: string;
  icon: LucideIcon;
  shortcut?: string;
  /** Offered only when one row is selected. */
  single?: boolean;
  /** A `single` command is offered for these groups too, and gets the download that leads them. */
  groups?: readonly Group["kind"][];
  appliesTo: (download: Download) => boolean;
  /** Downloads that it does not apply to, but that come to no harm if their group's id is sent. */
  spares?: (download: Download) => boolean;
  /** It reaches the files of a group that a state's filter hides, or they would take the others' place. */
  ignoresStateFilter?: boolean;
  /** `ids` names `all` to the engine. */
  run: (first: Download, all: Download[], ids: string[]) => Promise<unknown> | void;
}

/** The walk, or else the file that lies highest, of those that a command applies to. */
function leadOf({ appliesTo }: Command, { walk, members }: GroupRow): Download[] {
  if (walk && appliesTo(walk)) return [walk];
  const fit = members.filter(appliesTo);
  return fit.length > 0 ? [fit.reduce((a, b) => (a.dir.length <= b.dir.length ? a : b))] : [];
}

function reach(command: Command, row: ListRow): Download[] {
  if (!isGroup(row)) return [row];
  if (!command.single) return downloadsOfGroup(row);
  return command.groups?.includes(row.group.kind) ? leadOf(command, row) : [];
}

export const isOffered = (command: Command, rows: readonly ListRow[]): boolean =>
  (!command.single || rows.length === 1) &&
  rows.some((row) => reach(command, row).some(command.appliesTo));

/** A group's id also covers the files that its walk has found since the window last heard. */
export function idsFor(command: Command, rows: readonly ListRow[]): string[] {
  const { appliesTo, spares } = command;
  return rows.flatMap((row) => {
    if (command.single) return row.id;
    const reached = reach(command, row);
    const ids = reached.filter(appliesTo).map(({ id }) => id);
    if (!isGroup(row) || !row.isWhole || ids.length === 0) return ids;
    return reached.every((download) => appliesTo(download) || spares?.(download)) ? row.id : ids;
  });
}

/** Runs the first of `commands` that is offered, on the downloads in `rows` that it applies to. */
export function runFirst(commands: readonly Command[], shown: readonly ListRow[]): void {
  const command = commands.find((candidate) => isOffered(candidate, shown));
  if (!command) return;
  const { filter, search } = useView.getState();
  const widens = command.ignoresStateFilter && isStatus(filter) && search.trim() === "";
  const rows = widens ? withHiddenFiles(shown) : shown;
  const all = rows.flatMap((row) => reach(command, row)).filter(command.appliesTo);
  if (all[0]) attempt(Promise.resolve(command.run(all[0], all, idsFor(command, rows))));
}
