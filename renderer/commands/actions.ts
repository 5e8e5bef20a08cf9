import { duplicateFinder } from "../../shared/duplicates";
import { type Download, type DownloadId, UNDO_MS } from "../../shared/model";
import type { AddRequest } from "../../shared/request";
import { SECOND } from "../../shared/units";
import { count } from "../format";
import { call } from "../ipc";
import { openDialog } from "../store/dialogs";
import { attempt, dismissToast, showToast, useMessages } from "../store/messages";
import { useQueue } from "../store/queue";
import { reveal } from "../store/selection";

export const idsOf = (downloads: readonly Download[]): DownloadId[] =>
  downloads.map(({ id }) => id);

const UNDO = "Undo";

export async function remove(downloads: readonly Download[], deleteData: boolean): Promise<void> {
  const [first] = downloads;
  if (!first) return;
  const ids = idsOf(downloads);
  await call("remove", { ids, deleteData });
  const subject = downloads.length === 1 ? first.name : count(downloads.length, "download");
  const undo = (): void => attempt(call("undoRemove", ids).then(() => reveal(ids)));
  const text = `${deleteData ? "Deleted" : "Removed"} ${subject}`;
  // The offer ends a little before the engine's does, so that a last-moment click still counts.
  showToast({ text, action: { label: UNDO, run: undo } }, UNDO_MS - SECOND);
}

export function undoLastRemoval(): void {
  const toast = useMessages.getState().toasts.findLast(({ action }) => action?.label === UNDO);
  if (!toast) return;
  dismissToast(toast.key);
  toast.action?.run();
}

export async function copy(text: string, what: string): Promise<void> {
  await call("copy", text);
  showToast({ text: `${what} copied` });
}

export async function copyStreamLink({ id }: Download): Promise<void> {
  await copy(await call("streamUrl", id), "Stream link");
}

export async function play(download: Download): Promise<void> {
  const source = await call("streamUrl", download.id);
  // The player reads what has not arrived yet, and only a running download can fetch that.
  if (!["active", "finishing", "done"].includes(download.state.kind)) {
    await call("startNow", [download.id]);
  }
  openDialog({ kind: "player", download, source });
}

export async function changeFolder(downloads: readonly Download[]): Promise<void> {
  const dir = await call("chooseFolder", downloads[0]?.dir ?? "");
  if (dir === null) return;
  for (const { id } of downloads) await call("edit", { id, changes: { dir } });
}

export const savePage = ({ id }: Download): Promise<void> =>
  call("edit", { id, changes: { onPage: "save" } });

/** A request for the same link, sent the same way. */
export async function requestLike({ id, url }: Download): Promise<AddRequest> {
  const { headers, proxy } = await call("details", id);
  return { url, headers, proxy };
}

/** An archive that is already in the list is resumed, not added again. */
export async function downloadArchive(request: AddRequest): Promise<void> {
  const listed = duplicateFinder(useQueue.getState().byId.values())(request);
  if (listed) await call("resume", [listed.id]);
  reveal(listed ? [listed.id] : await call("add", [request]));
}

export async function replaceWithArchive(member: Download): Promise<void> {
  await downloadArchive(await requestLike(member));
  await call("remove", { ids: [member.id], deleteData: true });
}

export async function exportList(downloads: readonly Download[]): Promise<void> {
  const name = await call("exportLinks", idsOf(downloads));
  if (name !== null) showToast({ text: `Exported ${count(downloads.length, "link")} to ${name}` });
}
