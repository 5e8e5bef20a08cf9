import { type Download, UNDO_MS } from "../../shared/model";
import type { Removal } from "../../shared/request";
import { SECOND } from "../../shared/units";
import { count } from "../format";
import { call } from "../ipc";
import { openDialog } from "../store/dialogs";
import { attempt, dismissToast, showToast, useMessages } from "../store/messages";
import { reveal } from "../store/selection";

const UNDO = "Undo";

export const hasPartFile = ({ state, doneBytes }: Download): boolean =>
  state.kind !== "done" && doneBytes > 0;

/** `ids` names `downloads`, in part or wholly by their groups. */
export function subjectOf(downloads: readonly Download[], ids: readonly string[]): string {
  const [first] = downloads;
  const name = first?.walk || first?.id === ids[0] ? first?.name : first?.group?.name;
  return (
    (ids.length === 1 && name) || count(downloads.filter(({ walk }) => !walk).length, "download")
  );
}

function partsNote(downloads: readonly Download[], { deleteData, deletePart }: Removal): string {
  if (deleteData || !downloads.some(hasPartFile)) return "";
  return `, and ${deletePart ? "deleted" : "kept"} what had arrived`;
}

export async function remove(
  downloads: readonly Download[],
  ids: string[],
  how: Removal,
): Promise<void> {
  if (downloads.length === 0) return;
  await call("remove", { ids, ...how });
  const undo = (): void => attempt(call("undoRemove", ids).then(() => reveal(ids)));
  const text = `${how.deleteData ? "Deleted" : "Removed"} ${subjectOf(downloads, ids)}${partsNote(downloads, how)}`;
  // The offer ends a little before the engine's does, so that a last-moment click still counts.
  showToast({ text, action: { label: UNDO, run: undo } }, UNDO_MS - SECOND);
}

/** Finished files stay. Nothing could continue an unfinished one, so its user decides. */
export async function removeFromList(downloads: Download[], ids: string[]): Promise<void> {
  if (downloads.some(hasPartFile)) openDialog({ kind: "remove", downloads, ids });
  // Bytes that have come since the window last heard are a moment's worth.
  else await remove(downloads, ids, { deleteData: false, deletePart: true });
}

export function undoLastRemoval(): void {
  const toast = useMessages.getState().toasts.findLast(({ action }) => action?.label === UNDO);
  if (!toast) return;
  dismissToast(toast.key);
  toast.action?.run();
}
