import type { MenuCommand } from "../../shared/ipc";
import { call } from "../ipc";
import { type DialogRequest, openDialog, useDialogs } from "../store/dialogs";
import { attempt } from "../store/messages";
import { toggleInspector } from "../store/preferences";
import { isFinished } from "../store/group-totals";
import { useQueue } from "../store/queue";
import { filesIn, idsIn } from "../store/rows";
import { topRows } from "../store/view";
import { exportList } from "./actions";
import { remove } from "./remove";

export const SEARCH_ID = "search";

/** A shortcut pressed twice opens one dialog. */
function openOnce(request: DialogRequest): void {
  const { stack } = useDialogs.getState();
  if (!stack.some((dialog) => dialog.request.kind === request.kind)) openDialog(request);
}

export const MENU_COMMANDS: Record<MenuCommand, () => void> = {
  add: () => attempt(call("copiedLink").then((text) => openOnce({ kind: "add", text }))),
  settings: () => openOnce({ kind: "settings", page: "general" }),
  shortcuts: () => openOnce({ kind: "shortcuts" }),
  export: () => attempt(exportList(idsIn(topRows()), filesIn(topRows()))),
  find: () => document.getElementById(SEARCH_ID)?.focus(),
  inspector: toggleInspector,
  "clear-finished"() {
    const { listed, groups } = useQueue.getState();
    // A group that goes on keeps its finished files, which are its progress.
    const finished = listed.filter(({ state, group }) => {
      const totals = group && groups.get(group.id);
      return totals ? isFinished(totals) : state.kind === "done";
    });
    const ids = new Set(finished.map(({ id, group }) => group?.id ?? id));
    attempt(remove(finished, [...ids], { deleteData: false }));
  },
};
