import * as z from "zod/mini";
import type { BrowserSetup } from "./browser-identity";
import type { TreeBatch } from "./folder";
import type {
  ArchiveEntry,
  Download,
  DownloadDetails,
  DownloadId,
  PageLink,
  QueueDelta,
  Verification,
} from "./model";
import { idSchema } from "./model";
import type { Problem } from "./problems";
import {
  type AddRequest,
  addRequestSchema,
  addRequestsSchema,
  batchSchema,
  checksumSchema,
  downloadEditSchema,
  MAX_LINKS,
  pathSchema,
  removalSchema,
} from "./request";
import { MAX_FOREIGN_LENGTH } from "./schemes";
import { type Settings, settingsPatchSchema } from "./settings";
import type { VideoOffer } from "./video";

const id = idSchema;
const ids = z.array(id);
const nothing = z.void();

const finalActionSchema = z.enum(["nothing", "quit", "sleep", "shut-down"]);
/** What happens when the queue is done. */
export type FinalAction = z.infer<typeof finalActionSchema>;

const fileRoleSchema = z.enum(["authorities", "certificate", "key", "ssh-key", "cookies", "netrc"]);
/** What a file that the settings name is for. */
export type FileRole = z.infer<typeof fileRoleSchema>;

const foreignLink = z.string().check(z.maxLength(MAX_FOREIGN_LENGTH));

const skippedSchema = z.object({
  text: z.string(),
  reason: z.string(),
  /** All of a link that is of a kind for another program. */
  link: z.optional(foreignLink),
});
export type SkippedLink = z.infer<typeof skippedSchema>;

const foundLinksSchema = z.object({
  requests: addRequestsSchema,
  skipped: z.array(skippedSchema).check(z.maxLength(MAX_LINKS)),
  /** They came as one thing, such as a pattern or a Metalink. */
  batch: z.optional(batchSchema),
  /** The one link was dragged by this image inside it, so either may be meant. */
  image: z.optional(addRequestSchema),
});
export type FoundLinks = z.infer<typeof foundLinksSchema>;

const takenSchema = z.enum(["added", "asked", "empty"]);
/** What became of a drop or a paste. */
export type Taken = z.infer<typeof takenSchema>;

/** Every call that the window can make, with the input that it must bring. */
export const CALLS = {
  /** The page is listening: send it a snapshot, and every change from then on. */
  ready: nothing,
  add: addRequestsSchema,
  addBatch: z.object({ requests: addRequestsSchema, batch: batchSchema }),
  startPreview: addRequestSchema,
  previewOf: id,
  keepPreviews: z.object({ ids, requests: addRequestsSchema, batch: z.optional(batchSchema) }),
  discardPreview: id,
  freeSpace: pathSchema,
  pause: ids,
  resume: ids,
  pauseAll: nothing,
  resumeAll: nothing,
  startNow: ids,
  startOver: ids,
  keepUnverified: ids,
  remove: z.extend(removalSchema, { ids }),
  undoRemove: ids,
  move: z.object({ ids, before: z.nullable(id) }),
  edit: z.object({ id, changes: downloadEditSchema }),
  relink: z.object({ id, changes: downloadEditSchema }),
  details: id,
  verify: z.object({ id, expected: z.optional(checksumSchema) }),
  checkFiles: ids,
  listArchive: addRequestSchema,
  addMembers: z.object({ request: addRequestSchema, paths: z.array(z.string()) }),
  listVideo: z.union([id, addRequestSchema]),
  listPage: id,
  addFromPage: z.object({ id, urls: z.array(z.string()), batch: z.optional(batchSchema) }),
  /** Begins to list a folder. The next two calls take the number that this one returns. */
  startListing: id,
  nextBatch: z.int(),
  stopListing: z.int(),
  checkForNew: ids,
  updateSettings: settingsPatchSchema,
  wake: nothing,
  open: id,
  showInFolder: id,
  dragOut: ids,
  streamUrl: id,
  copy: z.string(),
  copiedLink: nothing,
  copiedRequest: nothing,
  otherAppFor: z.string().check(z.maxLength(32)),
  openInOtherApp: foreignLink,
  chooseFolder: z.string(),
  chooseFile: fileRoleSchema,
  importLinks: nothing,
  exportLinks: ids,
  renewSecret: nothing,
  findBrowsers: nothing,
  showExtension: nothing,
  openPage: id,
  setFinalAction: finalActionSchema,
  runFinalActionNow: nothing,
  showWindow: nothing,
  /** The drop target is listening. */
  targetReady: nothing,
  /** Hands a drop on the target to the main window, which replies with the next call. */
  targetDrop: foundLinksSchema,
  targetDropTaken: takenSchema,
};

/** All that the drop target may call. */
export const TARGET_CALLS: ReadonlySet<CallName> = new Set<CallName>([
  "targetReady",
  "targetDrop",
  "showWindow",
]);

/** What the system has for links of a scheme. Sluice hands on only a few kinds. */
export type OtherApp = { kind: "found"; name: string | null } | { kind: "missing" | "barred" };

/** What calls return; the others return nothing. Null means that the user cancelled. */
interface Results {
  add: DownloadId[];
  addBatch: DownloadId[];
  startPreview: DownloadId;
  previewOf: Download;
  keepPreviews: DownloadId[];
  freeSpace: number | null;
  details: DownloadDetails;
  verify: Verification;
  listArchive: ArchiveEntry[];
  addMembers: DownloadId[];
  listVideo: VideoOffer;
  listPage: PageLink[];
  addFromPage: DownloadId[];
  startListing: number;
  /** Null after the last. */
  nextBatch: TreeBatch | null;
  updateSettings: Settings;
  streamUrl: string;
  /** Empty unless the clipboard holds a link from elsewhere, and nothing more. */
  copiedLink: string;
  /** The one download on the clipboard, which may be a cURL command with its cookies. */
  copiedRequest: AddRequest | null;
  otherAppFor: OtherApp;
  chooseFolder: string | null;
  chooseFile: string | null;
  exportLinks: string | null;
}

export type CallName = keyof typeof CALLS;
export type CallInput<Name extends CallName> = z.infer<(typeof CALLS)[Name]>;
export type CallResult<Name extends CallName> = Name extends keyof Results ? Results[Name] : void;
export type Reply<Value> = { value: Value } | { problem: Problem };

/** The queue as a whole. */
export interface Activity {
  /** Transferring or finishing now. */
  running: number;
  /** Running, or going to without anyone's help. */
  pending: number;
  paused: number;
  /** Stopped by a problem. */
  stuck: number;
  speed: number;
  /** How much of the running downloads has arrived; null when no size is known. */
  fraction: number | null;
}

export interface Finale {
  action: FinalAction;
  /** When the countdown ends, while there is one. */
  at: number | null;
}

/** The server that browser extensions talk to. */
export interface RemoteStatus {
  listening: boolean;
  error: string | null;
  lastHeard: number | null;
}

/** Why something does not work here as its setting says, in words for the user. */
export type Caveats = Partial<Record<keyof Settings | "secrets", string>>;

/** What the application menu asks of the page. */
export type MenuCommand =
  | "add"
  | "export"
  | "settings"
  | "find"
  | "inspector"
  | "shortcuts"
  | "clear-finished";

/** Everything that the main process tells the window. */
export type WindowEvent =
  | { type: "snapshot"; downloads: Download[]; activity: Activity }
  | { type: "delta"; delta: QueueDelta; activity: Activity }
  | { type: "settings"; settings: Settings }
  | { type: "finale"; finale: Finale }
  | { type: "remote"; remote: RemoteStatus }
  | { type: "tray"; available: boolean }
  | { type: "caveats"; caveats: Caveats }
  | { type: "links"; found: FoundLinks }
  | { type: "target-drop"; found: FoundLinks }
  | { type: "pick"; found: FoundLinks }
  | { type: "browsers"; setup: BrowserSetup }
  | { type: "copied-links"; found: FoundLinks }
  | { type: "added"; ids: DownloadId[] }
  | { type: "reveal"; ids: DownloadId[] }
  | { type: "notice"; text: string }
  | { type: "command"; command: MenuCommand };

/** Everything that the main process tells the drop target. */
export type TargetEvent =
  | { type: "activity"; activity: Activity }
  | { type: "taken"; taken: Taken };
