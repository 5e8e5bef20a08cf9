import type { TreeBatch } from "../../shared/folder";
import type {
  ArchiveEntry,
  Download,
  DownloadDetails,
  DownloadId,
  PageLink,
  QueueDelta,
  StateKind,
  Verification,
} from "../../shared/model";
import type { ByteRange } from "../../shared/ranges";
import type { AddRequest, Batch, Checksum, DownloadEdit, Removal } from "../../shared/request";
import type { Settings, SettingsPatch } from "../../shared/settings";
import type { VideoOffer } from "../../shared/video";
import type { Disk } from "./disk/disk";

/** Encrypts what the store keeps of cookies and passwords. */
export interface Vault {
  /** It keeps nothing, so a download that needs a secret stops for its user after a restart. */
  readonly withholds?: boolean;
  seal(text: string): Uint8Array;
  open(sealed: Uint8Array): string;
}

export interface EngineOptions {
  /** The database; `queueFile` in paths.ts names the one that the app and `serve` share. */
  storeFile: string;
  /** The download folder until the user picks another. */
  defaultDownloadDir: string;
  /** Settings that hold for this run and are not stored. Changing one lifts its override. */
  overrides?: SettingsPatch;
  /** Whether a stored download belongs to this run; by default all do. */
  includes?: (tag: string | null) => boolean;
  /** Whether finished downloads begin on the `shelf`, where they can be. */
  startsShelved?: boolean;
  /** Stores whose unfinished downloads a fresh link may go on from, while nobody runs them. */
  otherStores?: readonly string[];
  /** Whether a stored download whose folder was deleted gets it back. By default it waits for it. */
  restoresFolders?: boolean;
  vault?: Vault;
  /** The system's proxy for a link, or null for none. By default the environment says. */
  systemProxy?: (url: URL) => Promise<string | null>;
  /** Disposes of a finished file. By default it is deleted for good. */
  trash?: (path: string) => Promise<void>;
  /** Makes a download fail after so long without progress. By default it waits as long as it takes. */
  giveUpMs?: number;
  /** The same for one that is turned away, or cannot be reached, before its first byte. */
  giveUpUnstartedMs?: number;
  /** The script that joins videos, where it is not beside the engine's own. */
  joinWorker?: string;
  /** The file layer under the downloads. */
  disk?: Disk;
  /** Receives lines that hold no secret. */
  log?: (line: string) => void;
}

export interface RemoveOptions extends Removal {
  /** Holds the removal back for `UNDO_MS`, so that `undoRemove` can cancel it. */
  undoable?: boolean;
}

/** One version of a download's bytes, finished or not. */
export interface Content {
  name: string;
  size: number;
  /** Strong and quoted; the same before and after the download finishes. */
  etag: string;
  lastModified: number;
  contentType: string;
  /**
   * Missing bytes jump the queue and are waited for. Throws `not-available` when the download
   * restarts from zero, stops or is removed.
   */
  read(range: ByteRange, signal: AbortSignal): AsyncIterable<Uint8Array>;
}

/** Finished downloads that are stored and not in the list, so that they take no memory. No other call sees them. */
export interface Shelved {
  count(): number;
  /** Passes over one that is unfinished, or that its group may still need. */
  put(id: DownloadId): void;
  /** Brings up to `count` of those that earlier runs have finished back into the list, each only once. */
  recall(count: number): DownloadId[];
  /** Removes them all. Their files stay. */
  clear(): Promise<void>;
}

export type Unsubscribe = () => void;

/**
 * All that a front can ask. Calls check their input and throw `SluiceError`. A promise resolves
 * once the change is on disk. Calls on lists pass over downloads that they do not apply to.
 */
export interface Engine {
  /** What happened while opening that the user must be told, such as a restored backup. */
  readonly notices: readonly string[];
  readonly shelf: Shelved;

  /** In queue order. */
  list(): Download[];
  /** The first `limit` downloads in some states, in queue order, for a fraction of the cost of `list`. */
  ids(kinds: readonly StateKind[], limit?: number): DownloadId[];
  /** Those that are done, in the order in which they finished. */
  finishedIds(): DownloadId[];
  /** Those that are no file, but the walk of a folder. */
  walkIds(): DownloadId[];
  count(kinds: readonly StateKind[]): number;
  get(id: DownloadId): Download | undefined;
  details(id: DownloadId): DownloadDetails;
  /** Bytes a second over all downloads, those too that are over before they show a speed. */
  speed(): number;
  /** Batches of changes, a few a second; a change of state is sent at once. */
  onDelta(listener: (delta: QueueDelta) => void): Unsubscribe;
  /** Each change of state as it happens; `from` is null for a new download. */
  onTransition(listener: (download: Download, from: StateKind | null) => void): Unsubscribe;
  /** A download, as it last was, whose bytes a fresh link has taken over. Its removal follows. */
  onTakeover(listener: (download: Download) => void): Unsubscribe;
  /** A removal that cannot be undone has left a part file. */
  onPartLeft(listener: (path: string) => void): Unsubscribe;

  /** Adds all or none. A link to a Metalink turns into the files that it lists. */
  add(requests: readonly AddRequest[], batch?: Batch): Promise<Download[]>;
  /** Adds a list in the time that running downloads leave. A refused slice ends it, and those before it stay. */
  addInSlices(slices: Iterable<readonly AddRequest[]>): Promise<void>;
  /** Starts a download to see what it is. It is in no list, and does not outlast a restart, until it is kept. */
  startPreview(request: AddRequest): Promise<DownloadId>;
  /** Resolves once its server has answered, or a problem has stopped it. */
  previewOf(id: DownloadId): Promise<Download>;
  /** As `add`, going on with a preview's own request where one of these asks in the same way. */
  keepPreviews(
    ids: readonly DownloadId[],
    requests: readonly AddRequest[],
    batch?: Batch,
  ): Promise<Download[]>;
  /** One preview, or all of them. */
  discardPreview(id?: DownloadId): Promise<void>;
  /** The bytes that are free for a folder as a request may name it. Null when its volume does not tell. */
  freeSpace(dir: string): Promise<number | null>;
  pause(ids: readonly DownloadId[]): Promise<void>;
  /** Also retries what waits, needs its user or has failed. */
  resume(ids: readonly DownloadId[]): Promise<void>;
  /** Runs at once, whatever the slots and the schedule say. */
  startNow(ids: readonly DownloadId[]): Promise<void>;
  /** Drops what has arrived and downloads again. A finished file is left where it is. */
  startOver(ids: readonly DownloadId[]): Promise<void>;
  /** Finishes those that have failed their checksum, and marks them as not verified. */
  keepUnverified(ids: readonly DownloadId[]): Promise<void>;
  remove(ids: readonly DownloadId[], options: RemoveOptions): Promise<void>;
  undoRemove(ids: readonly DownloadId[]): Promise<void>;
  /** Puts downloads before another, or at the end. */
  move(ids: readonly DownloadId[], before: DownloadId | null): Promise<void>;
  /**
   * Keeps all progress. A download that was stopped by a problem tries again. Given a group or a
   * folder's walk, it changes all their downloads; `dir` is then the folder that their tree goes in.
   */
  edit(id: DownloadId, changes: DownloadEdit): Promise<void>;
  /** Walks folders again, and fetches what is new or has changed. Nothing is overwritten. */
  checkForNew(ids: readonly DownloadId[]): Promise<void>;
  /** Resolves once a new link has proved to have the file. Otherwise it throws, and nothing has changed. */
  relink(id: DownloadId, changes: DownloadEdit): Promise<void>;
  /** Hashes a finished file, against `expected` or else the checksum that it came with. */
  verify(id: DownloadId, expected?: Checksum): Promise<Verification>;
  /** Looks whether finished files are still there, and updates `missing`. */
  checkFiles(ids: readonly DownloadId[]): Promise<void>;

  /** Waits until the size is known. */
  openContent(id: DownloadId, signal: AbortSignal): Promise<Content>;
  /** Lists the files of a remote ZIP archive without downloading it. */
  listArchive(request: AddRequest): Promise<ArchiveEntry[]>;
  /** Adds one download for each of `paths` in a remote ZIP archive, or updates those with the request's tag. */
  addMembers(request: AddRequest, paths: readonly string[]): Promise<Download[]>;
  /** What the manifest at a link, or that of a download, has to choose from. */
  listVideo(source: AddRequest | DownloadId): Promise<VideoOffer>;
  /** The tree of the folder at a link, or at that of a download, as it is walked. Throws `not-available` for what is no folder. */
  listFolder(source: AddRequest | DownloadId, signal: AbortSignal): AsyncIterable<TreeBatch>;
  /** The links on the page that a download has turned out to be. */
  listPage(id: DownloadId): Promise<PageLink[]>;
  /** Puts downloads of some of those links in the page's place. */
  addFromPage(id: DownloadId, urls: readonly string[], batch?: Batch): Promise<Download[]>;
  /** Reads a Metalink again, and makes the downloads with the request's tag into those that it lists now. */
  refreshMetalink(request: AddRequest): Promise<void>;

  settings(): Settings;
  updateSettings(patch: SettingsPatch): Promise<Settings>;
  onSettings(listener: (settings: Settings) => void): Unsubscribe;

  /** Call after sleep or a change of network: whatever waits tries again at once. */
  wake(): void;
  /** Saves all progress. What was running goes on at the next start. */
  close(): Promise<void>;
  /** Closes, and deletes the store with all that it lists. Downloaded files stay. */
  discard(): Promise<void>;
}
