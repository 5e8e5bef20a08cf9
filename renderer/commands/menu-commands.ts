import type { MenuCommand } from "../../shared/ipc";
import { call } from "../ipc";
import { type DialogRequest, openDialog, useDialogs } from "../store/dialogs";
import { attempt } from "../store/messages";
import { toggleInspector } from "../store/preferences";
import { downloadsOf, useQueue } from "../store/queue";
import { useView } from "../store/view";
import { exportList, idsOf, remove } from "./actions";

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
  export: () => attempt(exportList(downloadsOf(idsOf(useView.getState().rows)))),
  find: () => document.getElementById(SEARCH_ID)?.focus(),
  inspector: toggleInspector,
  "clear-finished"() {
    const finished = useQueue.getState().listed.filter(({ state }) => state.kind === "done");
    attempt(remove(finished, false));
  },
};
