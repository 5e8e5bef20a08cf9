import { app, Menu, type MenuItemConstructorOptions } from "electron";
import type { MenuCommand } from "../../../shared/ipc";
import type { Engine } from "../../engine/api";
import { DROP_TARGET_ITEM, dropTargetItem } from "../drop-target/menu-item";
import { followSettings } from "../follow-settings";
import { pauseAll, resumeAll } from "../queue/all";
import type { Intake } from "../queue/intake";
import type { MainWindow } from "../window/main-window";
import { hasAppMenu } from "./conventions";
import { showFile } from "./files";
import { importFiles } from "./pickers";

type Item = MenuItemConstructorOptions;
const SEPARATOR: Item = { type: "separator" };

export function installMenu(
  engine: Engine,
  window: MainWindow,
  intake: Intake,
  logFile: string,
): void {
  const inPage = (label: string, command: MenuCommand, accelerator?: string): Item => ({
    label,
    accelerator,
    click() {
      window.show();
      window.send({ type: "command", command });
    },
  });
  const here = (label: string, work: () => Promise<void>, accelerator: string): Item => ({
    label,
    accelerator,
    click: () => window.attempt(work()),
  });

  const mac = hasAppMenu(process.platform);
  const settings = inPage("Settings…", "settings", "CmdOrCtrl+,");
  const appMenu: Item = {
    label: app.name,
    submenu: [
      { role: "about" },
      SEPARATOR,
      settings,
      SEPARATOR,
      { role: "services" },
      { role: "hide" },
      { role: "hideOthers" },
      SEPARATOR,
      { role: "quit" },
    ],
  };
  const file: Item[] = [
    inPage("Add Links…", "add", "CmdOrCtrl+N"),
    here("Import…", () => importFiles(window.native, intake), "CmdOrCtrl+O"),
    inPage("Export List…", "export", "CmdOrCtrl+Shift+E"),
    SEPARATOR,
    ...(mac ? [] : [settings, SEPARATOR]),
    { role: "close" },
    ...(mac ? [] : [{ role: "quit", accelerator: "Ctrl+Q" } as const]),
  ];
  const queue: Item[] = [
    here("Pause All", () => pauseAll(engine), "CmdOrCtrl+Shift+P"),
    here("Resume All", () => resumeAll(engine), "CmdOrCtrl+Shift+R"),
    SEPARATOR,
    inPage("Clear Finished", "clear-finished"),
  ];
  const view: Item[] = [
    inPage("Search", "find", "CmdOrCtrl+F"),
    inPage("Details", "inspector", "CmdOrCtrl+I"),
    dropTargetItem(engine, window),
    SEPARATOR,
    { role: "zoomIn", accelerator: "CmdOrCtrl+=" },
    { role: "zoomOut" },
    { role: "resetZoom" },
    SEPARATOR,
    { role: "togglefullscreen" },
  ];
  const help: Item[] = [
    inPage("Keyboard Shortcuts", "shortcuts", "F1"),
    { label: "Show Log", click: () => window.attempt(showFile(logFile)) },
    ...(mac ? [] : [{ role: "about" } as const]),
  ];

  app.setAboutPanelOptions({ applicationName: "Sluice", applicationVersion: app.getVersion() });
  const menu = Menu.buildFromTemplate([
    ...(mac ? [appMenu] : []),
    { label: "&File", submenu: file },
    { role: "editMenu" },
    { label: "&Queue", submenu: queue },
    { label: "&View", submenu: view },
    ...(mac ? [{ role: "windowMenu" } as const] : []),
    { label: "&Help", role: "help", submenu: help },
  ]);
  Menu.setApplicationMenu(menu);
  followSettings(engine, ["dropTarget"], ({ dropTarget }) => {
    const item = menu.getMenuItemById(DROP_TARGET_ITEM);
    if (item) item.checked = dropTarget;
  });
}
