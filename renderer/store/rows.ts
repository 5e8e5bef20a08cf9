import { type Download, type Group, type StateKind, STUCK } from "../../shared/model";

/** A group in the list. Its downloads are as old as `listed`. */
export interface GroupRow {
  id: string;
  group: Group;
  /** The files that pass the filter and the search. */
  members: Download[];
  /** Null too when the filter leaves it out. */
  walk: Download | null;
  /** Nothing of it is hidden, so its id may stand for it. */
  isWhole: boolean;
  isOpen: boolean;
  // It is sorted by these, as a download is.
  name: string;
  size: number | null;
  dir: string;
  hosts: readonly string[];
  position: number;
  createdAt: number;
  state: { kind: "done"; at: number } | { kind: Exclude<StateKind, "done"> };
}

/** The files of an open group follow its row. */
export type ListRow = Download | GroupRow;

export const isGroup = (row: ListRow): row is GroupRow => "members" in row;

/** In queue order, what is under way comes first (0), then what is stuck (1), then what is done. */
export const tierOf = ({ state }: ListRow): number =>
  state.kind === "done" ? 2 : Number(STUCK.includes(state.kind));

/** The downloads that a command on a group's row reaches. */
export const downloadsOfGroup = ({ walk, members }: GroupRow): Download[] =>
  walk ? [walk, ...members] : members;

/** What to tell the engine, for a command that takes rows whatever their state. */
export const idsIn = (rows: readonly ListRow[]): string[] =>
  rows.flatMap((row) =>
    isGroup(row) && !row.isWhole ? downloadsOfGroup(row).map(({ id }) => id) : row.id,
  );

export const filesIn = (rows: readonly ListRow[]): number =>
  rows.reduce((sum, row) => sum + (isGroup(row) ? row.members.length : 1), 0);
