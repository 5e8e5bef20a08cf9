import {
  ArrowDownToLine,
  ArrowUpToLine,
  Cast,
  CirclePlay,
  CircleStop,
  ExternalLink,
  FileCode,
  FileDown,
  FolderInput,
  FolderOpen,
  Globe,
  FolderSearch,
  Hash,
  Info,
  Link,
  Link2,
  ListChecks,
  ListX,
  MonitorCog,
  Pause,
  Play,
  RefreshCw,
  RotateCcw,
  ScissorsLineDashed,
  ShieldAlert,
  SlidersHorizontal,
  TextCursorInput,
  Trash2,
  Zap,
} from "lucide-react";
import { extensionOf } from "../../shared/categories";
import type { Download, Group, StateKind } from "../../shared/model";
import { checkForNew } from "../folder/check-for-new";
import { call } from "../ipc";
import { asksQuestion, problemOf } from "../problems/problem-of";
import { openDialog } from "../store/dialogs";
import { usePreferences } from "../store/preferences";
import { kindOf } from "../ui/file-icons";
import { stopRecording } from "../video/actions";
import { isRecording } from "../video/recording";
import {
  changeFolder,
  chooseFromFolder,
  copyLinks,
  copyStreamLink,
  editOptions,
  exportList,
  play,
  requestLike,
  savePage,
} from "./actions";
import type { Command } from "./command";
import { remove, removeFromList } from "./remove";
import { moveToBottom, moveToTop } from "./reorder";

const isIn =
  (...kinds: StateKind[]) =>
  ({ state }: Download): boolean =>
    kinds.includes(state.kind);
const ANY_GROUP: Group["kind"][] = ["folder", "archive", "metalink", "batch"];
const always = (): boolean => true;
const isUnfinished = ({ state }: Download): boolean => state.kind !== "done";
const isUntroubled = (download: Download): boolean => problemOf(download) === undefined;
const hasWrongChecksum = (download: Download): boolean =>
  problemOf(download)?.code === "checksum-mismatch";
const isOnDisk = (download: Download): boolean => !isUnfinished(download) && !download.missing;

function isPlayable({ name, contentType, missing, member, video, state }: Download): boolean {
  if (missing || state.kind === "failed" || state.kind === "needs-you") return false;
  if (video) return state.kind === "done";
  if (member !== null && state.kind !== "done") return false;
  const kind = kindOf(name);
  return kind === "Video" || kind === "Audio" || /^(audio|video)\//.test(contentType ?? "");
}

/** A question wants an answer, and a form is sent again only by the button that says so. */
function canRetry(download: Download): boolean {
  const problem = problemOf(download);
  return problem !== undefined && problem.code !== "form-sent" && !asksQuestion(download);
}

function canSavePage(download: Download): boolean {
  const code = problemOf(download)?.code;
  if (code === "folder") return download.url.startsWith("http");
  return code === "page-or-links" || (code === "web-page" && download.doneBytes === 0);
}

export const isZip = (name: string): boolean => extensionOf(name) === "zip";

export const COMMANDS = {
  open: {
    label: "Open",
    icon: ExternalLink,
    shortcut: "Enter",
    single: true,
    appliesTo: isOnDisk,
    run: ({ id }) => call("open", id),
  },
  showInFolder: {
    label: "Show in folder",
    icon: FolderOpen,
    single: true,
    groups: ANY_GROUP,
    appliesTo: always,
    run: ({ id }) => call("showInFolder", id),
  },
  play: { label: "Play", icon: CirclePlay, single: true, appliesTo: isPlayable, run: play },
  browse: {
    label: "Browse contents…",
    icon: FolderSearch,
    single: true,
    groups: ["archive"],
    appliesTo: (download) =>
      !download.isPost &&
      (download.member !== null ||
        isZip(download.name) ||
        download.contentType === "application/zip"),
    run: async (download) => openDialog({ kind: "archive", request: await requestLike(download) }),
  },
  chooseFiles: {
    label: "Choose files…",
    icon: ListChecks,
    single: true,
    groups: ["folder"],
    appliesTo: ({ walk }) => walk !== null,
    run: chooseFromFolder,
  },
  checkForNew: {
    label: "Check for new files",
    icon: RefreshCw,
    appliesTo: ({ walk, state }) => walk !== null && state.kind === "done",
    run: (_, all) => checkForNew(all),
  },
  chooseQuality: {
    label: "Choose quality…",
    icon: MonitorCog,
    single: true,
    appliesTo: ({ video, isPost }) => video !== null && !isPost,
    run: (download) => openDialog({ kind: "video", subject: { download } }),
  },
  stopRecording: {
    label: "Stop recording",
    icon: CircleStop,
    appliesTo: (download) => isRecording(download) && Boolean(download.video?.seconds),
    run: (_, all) => Promise.all(all.map(stopRecording)),
  },
  pause: {
    label: "Pause",
    icon: Pause,
    shortcut: "Space",
    appliesTo: isIn("queued", "active", "waiting"),
    ignoresStateFilter: true,
    spares: always,
    run: (_first, _all, ids) => call("pause", ids),
  },
  resume: {
    label: "Resume",
    icon: Play,
    shortcut: "Space",
    appliesTo: isIn("paused"),
    spares: isUntroubled,
    run: (_first, _all, ids) => call("resume", ids),
  },
  retry: {
    label: "Try again",
    icon: RotateCcw,
    appliesTo: canRetry,
    spares: isIn("done", "queued", "active", "finishing"),
    run: (_first, _all, ids) => call("resume", ids),
  },
  openPage: {
    label: "Open its page",
    icon: Globe,
    single: true,
    appliesTo: ({ page }) => page !== null,
    run: ({ id }) => call("openPage", id),
  },
  newLink: {
    label: "Paste new link…",
    icon: Link2,
    single: true,
    appliesTo: isIn("paused", "waiting", "needs-you", "failed"),
    run: (download) => openDialog({ kind: "new-link", download }),
  },
  savePage: {
    label: "Save the page",
    icon: FileCode,
    single: true,
    appliesTo: canSavePage,
    run: savePage,
  },
  saveWithGap: {
    label: "Save with a gap…",
    icon: ScissorsLineDashed,
    single: true,
    appliesTo: (download) => problemOf(download)?.code === "segment-missing",
    run: (download) => openDialog({ kind: "gap", download }),
  },
  editChecksum: {
    label: "Edit checksum…",
    icon: Hash,
    single: true,
    appliesTo: hasWrongChecksum,
    run: async ({ id }) => openDialog({ kind: "checksum", details: await call("details", id) }),
  },
  keepAnyway: {
    label: "Keep anyway",
    icon: ShieldAlert,
    appliesTo: hasWrongChecksum,
    spares: always,
    run: (_first, _all, ids) => call("keepUnverified", ids),
  },
  startNow: {
    label: "Start now",
    icon: Zap,
    appliesTo: isIn("queued", "paused"),
    spares: isUntroubled,
    run: (_first, _all, ids) => call("startNow", ids),
  },
  moveToTop: {
    label: "Move to top",
    icon: ArrowUpToLine,
    shortcut: "Alt+Home",
    appliesTo: isUnfinished,
    spares: always,
    run: (_first, _all, ids) => moveToTop(ids),
  },
  moveToBottom: {
    label: "Move to bottom",
    icon: ArrowDownToLine,
    shortcut: "Alt+End",
    appliesTo: isUnfinished,
    spares: always,
    run: (_first, _all, ids) => moveToBottom(ids),
  },
  copyLink: {
    label: "Copy link",
    icon: Link,
    shortcut: "Mod+C",
    appliesTo: always,
    run: (_, all, ids) => copyLinks(all, ids),
  },
  export: {
    label: "Export links…",
    icon: FileDown,
    appliesTo: ({ walk }) => walk === null,
    spares: always,
    run: (_, all, ids) => exportList(ids, all.length),
  },
  copyStreamLink: {
    label: "Copy stream link",
    icon: Cast,
    single: true,
    appliesTo: isPlayable,
    run: copyStreamLink,
  },
  rename: {
    label: "Rename…",
    icon: TextCursorInput,
    shortcut: "F2",
    single: true,
    appliesTo: ({ missing }) => !missing,
    run: (download) => openDialog({ kind: "rename", download }),
  },
  changeFolder: {
    label: "Change folder…",
    icon: FolderInput,
    appliesTo: ({ missing }) => !missing,
    spares: always,
    run: (_, all, ids) => changeFolder(all, ids),
  },
  edit: {
    label: "Edit link and options…",
    groupLabel: "Edit options…",
    icon: SlidersHorizontal,
    shortcut: "Mod+E",
    single: true,
    groups: ANY_GROUP,
    appliesTo: isUnfinished,
    run: (download, _all, ids) => editOptions(download, ids),
  },
  inspect: {
    label: "Details",
    icon: Info,
    shortcut: "Mod+I",
    single: true,
    groups: ANY_GROUP,
    appliesTo: always,
    run: () => void usePreferences.setState({ inspecting: true }),
  },
  downloadAgain: {
    label: "Download again",
    icon: RotateCcw,
    appliesTo: ({ state, walk }) => state.kind === "done" && walk === null,
    run: (_first, _all, ids) => call("startOver", ids),
  },
  startOver: {
    label: "Start over…",
    icon: RotateCcw,
    appliesTo: (download) => isUnfinished(download) && download.doneBytes > 0,
    run: (_, downloads) => openDialog({ kind: "start-over", downloads }),
  },
  remove: {
    label: "Remove from list",
    icon: ListX,
    shortcut: "Delete",
    appliesTo: always,
    run: (_, all, ids) => removeFromList(all, ids),
  },
  delete: {
    label: "Delete with file",
    groupLabel: "Delete with files",
    icon: Trash2,
    shortcut: "Shift+Delete",
    appliesTo: always,
    run: (_, all, ids) => remove(all, ids, { deleteData: true }),
  },
} satisfies Record<string, Command>;
