import { type BrowserWindow, dialog, shell } from "electron";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import type { Download, DownloadId } from "../../../shared/model";
import { SluiceError } from "../../../shared/problems";
import type { Engine } from "../../engine/api";
import { icon } from "../resources";
import { isFreedesktop } from "./conventions";
import { mayRunCode } from "./executable";
import { selectInFileManager } from "./file-manager";
import { xdgOpen } from "./xdg-open";

const pathOf = ({ dir, name }: Download): string => join(dir, name);
const isOnDisk = ({ state, missing }: Download): boolean => state.kind === "done" && !missing;

async function lookUp(engine: Engine, id: DownloadId): Promise<Download> {
  await engine.checkFiles([id]);
  return engine.details(id).download;
}

async function openPath(path: string): Promise<void> {
  const failure = await (isFreedesktop(process.platform) ? xdgOpen(path) : shell.openPath(path));
  if (failure) throw new SluiceError("not-available", `${path} could not be opened: ${failure}`);
}

async function confirmRunning(download: Download, parent: BrowserWindow): Promise<boolean> {
  const { response } = await dialog.showMessageBox(parent, {
    type: "warning",
    title: "Sluice",
    message: `Open “${download.name}”?`,
    detail: `This kind of file can run a program on your computer. Open it only if you trust ${new URL(download.url).host}.`,
    buttons: ["Cancel", "Open"],
    defaultId: 0,
    cancelId: 0,
  });
  return response === 1;
}

export async function openFile(
  engine: Engine,
  id: DownloadId,
  parent: BrowserWindow,
): Promise<void> {
  const download = await lookUp(engine, id);
  if (!isOnDisk(download)) {
    throw new SluiceError("not-available", `${download.name} is not in ${download.dir}.`);
  }
  if (mayRunCode(download.name) && !(await confirmRunning(download, parent))) return;
  await openPath(pathOf(download));
}

/** Where no file manager on the bus can select a file, Electron opens the folder above the file's. */
export async function showFile(path: string): Promise<void> {
  if (!isFreedesktop(process.platform)) shell.showItemInFolder(path);
  else if (!(await selectInFileManager(path))) await openPath(dirname(path));
}

export async function showInFolder(engine: Engine, id: DownloadId): Promise<void> {
  const download = await lookUp(engine, id);
  if (isOnDisk(download)) await showFile(pathOf(download));
  else await openPath(download.dir);
}

/** Hands a link to the system's app for its scheme, and says whether one took it. */
export async function openLink(link: string): Promise<boolean> {
  if (isFreedesktop(process.platform)) return !(await xdgOpen(link, homedir()));
  return shell.openExternal(link).then(
    () => true,
    () => false,
  );
}

export async function openPage({ page }: Download): Promise<void> {
  if (!page) throw new SluiceError("not-available", "The page of this download is not known.");
  if (!(await openLink(new URL(page).href)))
    throw new SluiceError("not-available", "No browser could be opened.");
}

export function dragOut(downloads: readonly Download[], window: BrowserWindow): void {
  // A folder goes as itself, with its files in it.
  const folders = new Set(downloads.flatMap(({ walk, group }) => (walk && group ? group.id : [])));
  const files = downloads
    .filter((download) => download.walk ?? !folders.has(download.group?.id ?? ""))
    .filter(isOnDisk)
    .map(pathOf);
  const [file] = files;
  if (file) window.webContents.startDrag({ file, files, icon: icon("icon").resize({ width: 32 }) });
}
