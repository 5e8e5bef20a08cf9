import {
  ArrowDownToLine,
  ArrowUpToLine,
  Cast,
  CirclePlay,
  CircleStop,
  ExternalLink,
  FileCode,
  FolderInput,
  FolderOpen,
  Globe,
  FolderSearch,
  Info,
  Link,
  Link2,
  ListX,
  type LucideIcon,
  MonitorCog,
  Pause,
  Play,
  RotateCcw,
  ScissorsLineDashed,
  SlidersHorizontal,
  TextCursorInput,
  Trash2,
  Zap,
} from "lucide-react";
import { extensionOf } from "../../shared/categories";
import type { Download, StateKind } from "../../shared/model";
import { call } from "../ipc";
import { asksQuestion, problemOf } from "../problems/problem-of";
import { openDialog } from "../store/dialogs";
import { attempt } from "../store/messages";
import { usePreferences } from "../store/preferences";
import { kindOf } from "../ui/file-icons";
import { stopRecording } from "../video/actions";
import { isRecording } from "../video/recording";
import {
  changeFolder,
  copy,
  copyStreamLink,
  idsOf,
  play,
  remove,
  requestLike,
  savePage,
} from "./actions";
import { moveToBottom, moveToTop } from "./reorder";

/** Something to do to downloads. Rows, the context menu and the keyboard share these. */
export interface Command {
  label: string;
  icon: LucideIcon;
  shortcut?: string;
  /** Offered only when one download is selected. */
  single?: boolean;
  appliesTo: (download: Download) => boolean;
  run: (first: Download, all: Download[]) => Promise<unknown> | void;
}

const isIn =
  (...kinds: StateKind[]) =>
  ({ state }: Download): boolean =>
    kinds.includes(state.kind);
const always = (): boolean => true;
const isUnfinished = ({ state }: Download): boolean => state.kind !== "done";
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
    appliesTo: always,
    run: ({ id }) => call("showInFolder", id),
  },
  play: { label: "Play", icon: CirclePlay, single: true, appliesTo: isPlayable, run: play },
  browse: {
    label: "Browse contents…",
    icon: FolderSearch,
    single: true,
    appliesTo: (download) =>
      !download.isPost &&
      (download.member !== null ||
        isZip(download.name) ||
        download.contentType === "application/zip"),
    run: async (download) => openDialog({ kind: "archive", request: await requestLike(download) }),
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
    run: (_, all) => call("pause", idsOf(all)),
  },
  resume: {
    label: "Resume",
    icon: Play,
    shortcut: "Space",
    appliesTo: isIn("paused"),
    run: (_, all) => call("resume", idsOf(all)),
  },
  retry: {
    label: "Try again",
    icon: RotateCcw,
    appliesTo: canRetry,
    run: (_, all) => call("resume", idsOf(all)),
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
  startNow: {
    label: "Start now",
    icon: Zap,
    appliesTo: isIn("queued", "paused"),
    run: (_, all) => call("startNow", idsOf(all)),
  },
  moveToTop: {
    label: "Move to top",
    icon: ArrowUpToLine,
    shortcut: "Alt+Home",
    appliesTo: isUnfinished,
    run: (_, all) => moveToTop(all),
  },
  moveToBottom: {
    label: "Move to bottom",
    icon: ArrowDownToLine,
    shortcut: "Alt+End",
    appliesTo: isUnfinished,
    run: (_, all) => moveToBottom(all),
  },
  copyLink: {
    label: "Copy link",
    icon: Link,
    shortcut: "Mod+C",
    appliesTo: always,
    run: (_, all) => copy(all.map(({ url }) => url).join("\n"), all.length > 1 ? "Links" : "Link"),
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
    run: (_, all) => changeFolder(all),
  },
  edit: {
    label: "Edit link and options…",
    icon: SlidersHorizontal,
    shortcut: "Mod+E",
    single: true,
    appliesTo: isUnfinished,
    run: async ({ id }) => openDialog({ kind: "edit", details: await call("details", id) }),
  },
  inspect: {
    label: "Details",
    icon: Info,
    shortcut: "Mod+I",
    single: true,
    appliesTo: always,
    run: () => void usePreferences.setState({ inspecting: true }),
  },
  downloadAgain: {
    label: "Download again",
    icon: RotateCcw,
    appliesTo: isIn("done"),
    run: (_, all) => call("startOver", idsOf(all)),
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
    run: (_, all) => remove(all, false),
  },
  delete: {
    label: "Delete with file",
    icon: Trash2,
    shortcut: "Shift+Delete",
    appliesTo: always,
    run: (_, all) => remove(all, true),
  },
} satisfies Record<string, Command>;

export const isOffered = (command: Command, downloads: readonly Download[]): boolean =>
  (!command.single || downloads.length === 1) && downloads.some(command.appliesTo);

/** Runs the first of `commands` that is offered, on those of `downloads` that it applies to. */
export function runFirst(commands: readonly Command[], downloads: readonly Download[]): void {
  const command = commands.find((candidate) => isOffered(candidate, downloads));
  const all = command ? downloads.filter(command.appliesTo) : [];
  if (command && all[0]) attempt(Promise.resolve(command.run(all[0], all)));
}
