import { Fragment, type ReactNode, useRef } from "react";
import { Menu, Popover, Separator } from "react-aria-components";
import { create } from "zustand";
import type { DownloadId } from "../../shared/model";
import { type Command, isOffered, runFirst } from "../commands/command";
import { COMMANDS } from "../commands/commands";
import { isGroup, type ListRow } from "../store/rows";
import { select, selectedRows, useSelection } from "../store/selection";
import { Item } from "../ui/Menu";

const SECTIONS: (keyof typeof COMMANDS)[][] = [
  ["open", "play", "browse", "chooseFiles", "checkForNew", "showInFolder", "inspect"],
  [
    "stopRecording",
    "pause",
    "resume",
    "retry",
    "editChecksum",
    "keepAnyway",
    "saveWithGap",
    "savePage",
    "startNow",
    "moveToTop",
    "moveToBottom",
  ],
  [
    "openPage",
    "copyLink",
    "copyStreamLink",
    "export",
    "chooseQuality",
    "rename",
    "changeFolder",
    "newLink",
    "edit",
  ],
  ["downloadAgain", "startOver", "remove", "delete"],
];

interface Opening {
  left: number;
  top: number;
  /** As they were on opening, so that items do not shift under the pointer. */
  rows: ListRow[];
}

const useOpening = create<Opening | null>(() => null);
const close = (): void => useOpening.setState(null, true);

/** Opens for the selection when the row is part of it, and otherwise for that row alone. */
export function openContextMenu(id: DownloadId, left: number, top: number): void {
  if (!useSelection.getState().selected.has(id)) select(id);
  useOpening.setState({ left, top, rows: selectedRows() }, true);
}

export function openContextMenuAt(id: DownloadId, button: Element): void {
  const { left, bottom } = button.getBoundingClientRect();
  openContextMenu(id, left, bottom);
}

export function ContextMenu(): ReactNode {
  const opening = useOpening();
  const anchor = useRef<HTMLDivElement>(null);
  if (!opening) return null;
  const { left, top, rows } = opening;
  const hasGroup = rows.some(isGroup);
  // One link is copied, not exported.
  const isWorthOffering = (command: Command): boolean =>
    (command !== COMMANDS.export || hasGroup || rows.length > 1) && isOffered(command, rows);
  const groups = SECTIONS.map((names) =>
    names.map((name): Command => COMMANDS[name]).filter(isWorthOffering),
  ).filter((group) => group.length > 0);

  return (
    <>
      <div ref={anchor} style={{ position: "fixed", left, top }} />
      <Popover
        className="popover"
        triggerRef={anchor}
        isOpen
        onOpenChange={close}
        placement="right top"
        offset={0}
        aria-label="Actions"
      >
        <Menu className="menu" aria-label="Actions" autoFocus onClose={close}>
          {groups.map((group, index) => (
            <Fragment key={group[0]?.label}>
              {index > 0 && <Separator />}
              {group.map((command) => (
                <Item
                  key={command.label}
                  label={(hasGroup && command.groupLabel) || command.label}
                  icon={command.icon}
                  shortcut={command.shortcut}
                  onAction={() => runFirst([command], rows)}
                />
              ))}
            </Fragment>
          ))}
        </Menu>
      </Popover>
    </>
  );
}
