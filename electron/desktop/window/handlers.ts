import { join } from "node:path";
import type { Download, DownloadId } from "../../../shared/model";
import { browserFiles } from "../../browser/files";
import type { Engine } from "../../engine/api";
import { dataDir } from "../../engine/paths";
import type { Browsers } from "../browser";
import type { DropTarget } from "../drop-target";
import { pauseAll, resumeAll } from "../queue/all";
import { attended } from "../queue/attended";
import type { FinaleTimer } from "../queue/finale";
import type { Intake } from "../queue/intake";
import { downloadsNamed } from "../queue/named";
import type { LocalServers } from "../queue/servers";
import { copiedLink, copiedRequest, copyText } from "../system/clipboard";
import { dragOut, openFile, openPage, showFile, showInFolder } from "../system/files";
import { openInOtherApp, otherAppFor } from "../system/other-apps";
import { chooseFile, chooseFolder, exportList, importFiles } from "../system/pickers";
import { askConsent } from "../system/power";
import type { Handlers } from "./ipc";
import { FolderListings } from "./listings";
import type { MainWindow } from "./main-window";

interface Parts {
  engine: Engine;
  window: MainWindow;
  dropTarget: DropTarget;
  intake: Intake;
  servers: LocalServers;
  browsers: Browsers;
  finale: FinaleTimer;
  sendSnapshot: () => void;
}

const idsOf = (downloads: Download[]): DownloadId[] => downloads.map(({ id }) => id);

export function createHandlers(parts: Parts): Handlers {
  const { engine, window, dropTarget, intake, servers, finale } = parts;
  const listings = new FolderListings(engine);
  return {
    ready() {
      // A page that was reloaded has forgotten its listings and previews.
      listings.stopAll();
      parts.sendSnapshot();
      return engine.discardPreview();
    },
    add: async (requests) => idsOf(await engine.add(requests.map(attended))),
    addBatch: async ({ requests, batch }) => idsOf(await engine.add(requests.map(attended), batch)),
    startPreview: (request) => engine.startPreview(attended(request)),
    previewOf: (id) => engine.previewOf(id),
    keepPreviews: async ({ ids, requests, batch }) =>
      idsOf(await engine.keepPreviews(ids, requests.map(attended), batch)),
    discardPreview: (id) => engine.discardPreview(id),
    freeSpace: (dir) => engine.freeSpace(dir),
    pause: (ids) => engine.pause(ids),
    resume: (ids) => engine.resume(ids),
    pauseAll: () => pauseAll(engine),
    resumeAll: () => resumeAll(engine),
    startNow: (ids) => engine.startNow(ids),
    startOver: (ids) => engine.startOver(ids),
    keepUnverified: (ids) => engine.keepUnverified(ids),
    remove: ({ ids, ...how }) => engine.remove(ids, { ...how, undoable: true }),
    undoRemove: (ids) => engine.undoRemove(ids),
    move: ({ ids, before }) => engine.move(ids, before),
    edit: ({ id, changes }) => engine.edit(id, changes),
    relink: ({ id, changes }) => engine.relink(id, changes),
    details: (id) => engine.details(id),
    verify: ({ id, expected }) => engine.verify(id, expected),
    checkFiles: (ids) => engine.checkFiles(ids),
    listArchive: (request) => engine.listArchive(request),
    addMembers: async ({ request, paths }) =>
      idsOf(await engine.addMembers(attended(request), paths)),
    listVideo: (source) => engine.listVideo(source),
    listPage: (id) => engine.listPage(id),
    addFromPage: async ({ id, urls, batch }) => idsOf(await engine.addFromPage(id, urls, batch)),
    startListing: (id) => listings.start(id),
    nextBatch: (key) => listings.next(key),
    stopListing: (key) => listings.stop(key),
    checkForNew: (ids) => engine.checkForNew(ids),
    updateSettings: (patch) => engine.updateSettings(patch),
    wake: () => engine.wake(),
    open: (id) => openFile(engine, id, window.native),
    showInFolder: (id) => showInFolder(engine, id),
    dragOut: (ids) => dragOut(downloadsNamed(engine, ids), window.native),
    streamUrl: (id) => servers.streamUrl(id),
    copy: copyText,
    copiedLink,
    copiedRequest,
    otherAppFor,
    openInOtherApp,
    chooseFolder: (current) => chooseFolder(window.native, current),
    chooseFile: (role) => chooseFile(window.native, role),
    importLinks: () => importFiles(window.native, intake),
    exportLinks: (ids) =>
      exportList(
        window.native,
        downloadsNamed(engine, ids).filter(({ walk }) => !walk),
      ),
    renewSecret: () => servers.renewSecret(),
    findBrowsers: () => parts.browsers.refresh(),
    showExtension: () => showFile(join(browserFiles(dataDir()).extension, "manifest.json")),
    openPage: (id) => openPage(engine.details(id).download),
    setFinalAction: (action) => finale.chooseWith(action, askConsent(action)),
    runFinalActionNow: () => finale.runNow(),
    showWindow: () => window.show(),
    targetReady: () => dropTarget.greet(),
    targetDrop: (found) => window.send({ type: "target-drop", found }),
    targetDropTaken: (taken) => dropTarget.tellTaken(taken),
  };
}
