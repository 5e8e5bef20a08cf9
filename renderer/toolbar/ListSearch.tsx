import type { KeyboardEvent, ReactNode } from "react";
import { readTransfer } from "../add/read-transfer";
import { takeLinks } from "../add/take-links";
import { SEARCH_ID } from "../commands/menu-commands";
import { focusList } from "../list/row-layout";
import { attempt } from "../store/messages";
import { setView, useView } from "../store/view";
import { SearchBox } from "../ui/SearchBox";

/** Escape ends the search; Enter and Down keep it, and go on to what it has found. */
function leaveOnKey(event: KeyboardEvent): void {
  const { key, nativeEvent } = event;
  if (nativeEvent.isComposing) return;
  const goesOn = (key === "Enter" || key === "ArrowDown") && useView.getState().rows.length > 0;
  if (key !== "Escape" && !goesOn) return;
  event.preventDefault();
  if (key === "Escape" && useView.getState().search !== "") setView({ search: "" });
  focusList();
}

/** Nobody searches for a command: it was meant for the window. */
function addCommand(pasted: DataTransfer): void {
  focusList();
  attempt(readTransfer(pasted).then(takeLinks));
}

export function ListSearch(): ReactNode {
  const search = useView((view) => view.search);
  return (
    <SearchBox
      id={SEARCH_ID}
      label="Search"
      value={search}
      onChange={(text) => setView({ search: text })}
      onCommand={addCommand}
      onKeyDown={leaveOnKey}
    />
  );
}
