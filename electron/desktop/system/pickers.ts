import { app, type BrowserWindow, dialog, type OpenDialogOptions } from "electron";
import { writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { extensionOf } from "../../../shared/categories";
import type { FileRole } from "../../../shared/ipc";
import { exportLinks } from "../../../shared/links";
import type { Download } from "../../../shared/model";
import type { Intake } from "../queue/intake";

const ANY_FILE = { name: "All files", extensions: ["*"] };

export async function chooseFolder(parent: BrowserWindow, current: string): Promise<string | null> {
  const { filePaths } = await dialog.showOpenDialog(parent, {
    title: "Choose a folder",
    defaultPath: current,
    properties: ["openDirectory", "createDirectory"],
  });
  return filePaths[0] ?? null;
}

const FILE_PICKERS: Record<FileRole, Pick<OpenDialogOptions, "title" | "filters">> = {
  authorities: {
    title: "Choose certificate authorities",
    filters: [{ name: "PEM certificates", extensions: ["pem", "crt", "cer"] }, ANY_FILE],
  },
  certificate: {
    title: "Choose a client certificate",
    filters: [{ name: "Certificates", extensions: ["pem", "crt", "cer", "p12", "pfx"] }, ANY_FILE],
  },
  key: {
    title: "Choose the certificate's key",
    filters: [{ name: "PEM keys", extensions: ["key", "pem"] }, ANY_FILE],
  },
  "ssh-key": { title: "Choose an SSH key" },
  cookies: {
    title: "Choose a cookies.txt file",
    filters: [{ name: "Text files", extensions: ["txt"] }, ANY_FILE],
  },
  netrc: { title: "Choose a .netrc file" },
};

export async function chooseFile(parent: BrowserWindow, role: FileRole): Promise<string | null> {
  const { filePaths } = await dialog.showOpenDialog(parent, {
    ...FILE_PICKERS[role],
    properties: role === "netrc" ? ["openFile", "showHiddenFiles"] : ["openFile"],
  });
  return filePaths[0] ?? null;
}

export async function importFiles(parent: BrowserWindow, intake: Intake): Promise<void> {
  const { filePaths } = await dialog.showOpenDialog(parent, {
    title: "Import links",
    properties: ["openFile", "multiSelections"],
  });
  if (filePaths.length > 0) await intake.takeFiles(filePaths);
}

/** Returns the name of the file that was written. */
export async function exportList(
  parent: BrowserWindow,
  downloads: Download[],
): Promise<string | null> {
  const { canceled, filePath } = await dialog.showSaveDialog(parent, {
    title: "Export the list",
    defaultPath: join(app.getPath("documents"), "downloads.csv"),
    filters: [
      { name: "Table", extensions: ["csv"] },
      { name: "List of links", extensions: ["txt"] },
    ],
    properties: ["showOverwriteConfirmation", "createDirectory"],
  });
  if (canceled || !filePath) return null;
  const name = basename(filePath);
  await writeFile(filePath, exportLinks(downloads, extensionOf(name) === "csv" ? "csv" : "txt"));
  return name;
}
