import { duplicateFinder } from "../../shared/duplicates";
import { type Download, type DownloadId } from "../../shared/model";
import type { AddRequest } from "../../shared/request";
import { count } from "../format";
import { call } from "../ipc";
import { openPlayer } from "../player/playing";
import { openDialog } from "../store/dialogs";
import { folderBelow, foldersWithin } from "../store/group-totals";
import { showToast } from "../store/messages";
import { useQueue } from "../store/queue";
import { reveal } from "../store/selection";

export const idsOf = (downloads: readonly Download[]): DownloadId[] =>
  downloads.map(({ id }) => id);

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
  openPlayer(download.id, source);
}

/** A group that has a link of its own gives that. */
export function copyLinks(downloads: readonly Download[], ids: readonly string[]): Promise<void> {
  const named = new Set(ids);
  const linkOf = ({ url, group }: Download): string =>
    (group && named.has(group.id) && group.url) || url;
  const links = [...new Set(downloads.map(linkOf))];
  return copy(links.join("\n"), links.length > 1 ? "Links" : "Link");
}

/** Edits share their wait for the disk, so a long list goes in lots. */
const EDITS_AT_ONCE = 16;

/** `ids` names `downloads`. Several files of a group keep their folders, as the whole group does. */
export async function changeFolder(
  downloads: readonly Download[],
  ids: readonly string[] = idsOf(downloads),
): Promise<void> {
  const { byId, groups } = useQueue.getState();
  const chosen = await call("chooseFolder", downloads[0]?.dir ?? "");
  if (chosen === null) return;
  const edits = ids.flatMap((id) => {
    const download = ids.length > 1 ? byId.get(id) : undefined;
    // Among some of its files, a walk would take all the others along.
    if (download?.walk) return [];
    const totals = groups.get(download?.group?.id ?? "");
    const folders = download && totals ? [totals.walk?.name, foldersWithin(download, totals)] : [];
    return { id, changes: { dir: folderBelow(chosen, folders.filter(Boolean).join("/")) } };
  });
  for (let start = 0; start < edits.length; start += EDITS_AT_ONCE)
    await Promise.all(edits.slice(start, start + EDITS_AT_ONCE).map((edit) => call("edit", edit)));
}

export async function editOptions({ id, group }: Download, [target]: string[]): Promise<void> {
  const details = await call("details", id);
  if (group && group.id === target) openDialog({ kind: "edit-group", group, details });
  else openDialog({ kind: "edit", details });
}

export async function chooseFromFolder({ id }: Download): Promise<void> {
  openDialog({ kind: "folder", details: await call("details", id) });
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

export async function exportList(ids: string[], files: number): Promise<void> {
  const name = await call("exportLinks", ids);
  if (name !== null) showToast({ text: `Exported ${count(files, "link")} to ${name}` });
}
