import * as z from "zod/mini";
import type { WalkSummary } from "./folder";
import { type Problem, recoveryFor } from "./problems";
import type { ByteRange } from "./ranges";
import type { Checksum, Choices, Header } from "./request";
import type { VideoSummary } from "./video";

/** Sixteen lower-case hex digits. */
export type DownloadId = string;
export const idSchema = z.string().check(z.regex(/^[0-9a-f]{16}$/));

export type FinishingStep = "verifying" | "unpacking" | "joining" | "saving" | "moving";

export type DownloadState =
  /** In line for a slot, for its `startAt`, or for the weekly schedule. */
  | { kind: "queued" }
  | { kind: "active" }
  | { kind: "finishing"; step: FinishingStep; fraction: number }
  | { kind: "paused" }
  /** Tries again by itself at `until`. */
  | { kind: "waiting"; problem: Problem; until: number }
  | { kind: "needs-you"; problem: Problem }
  | { kind: "failed"; problem: Problem }
  | { kind: "done"; at: number };

export type StateKind = DownloadState["kind"];

/** The states from which a download goes on by itself, or once it is resumed. */
export const UNDER_WAY: readonly StateKind[] = [
  "queued",
  "active",
  "finishing",
  "paused",
  "waiting",
];
/** Those in which a problem has stopped it. */
export const STUCK: readonly StateKind[] = ["needs-you", "failed"];
export const EVERY_STATE: readonly StateKind[] = [...UNDER_WAY, ...STUCK, "done"];

/** Downloads that came from one link, or were added together. */
export interface Group {
  /** Shaped like a download's. A call that takes several ids reads it as those of all its downloads. */
  id: string;
  kind: "metalink" | "archive" | "folder" | "batch";
  /** Empty for a batch. */
  url: string;
  name: string;
}

/** A download as a list shows it. Times are milliseconds since 1970; speeds, bytes a second. */
export interface Download {
  id: DownloadId;
  /** Without any user name and password. */
  url: string;
  /** A guess from the link until the server has answered. */
  name: string;
  dir: string;
  state: DownloadState;
  size: number | null;
  doneBytes: number;
  /** The ranges that have arrived, sorted. */
  chunks: readonly ByteRange[];
  speed: number;
  /** How many connections are open now. */
  connections: number;
  /** Lower runs sooner. Not an index: positions have gaps and fractions. */
  position: number;
  createdAt: number;
  startAt: number | null;
  contentType: string | null;
  /** False when the server is known to send the file only from its start. */
  resumable: boolean;
  /** Something the user should know although all goes on, such as a restart from zero. */
  notice: string | null;
  /** Finished, and no longer where it was saved. */
  missing: boolean;
  /** It has been kept, although it does not match its checksum. */
  unverified: boolean;
  /** The path inside the archive at `url`, when only that member is fetched. */
  member: string | null;
  /** The link is asked with a POST, so another download of it need not be the same file. */
  isPost: boolean;
  /** For a video, `size` is an estimate until it is done. */
  video: VideoSummary | null;
  /** The web page that the link is from. */
  page: string | null;
  group: Group | null;
  /** It is no file, but the walk that finds its group's files. Their folder is `name` in `dir`. */
  walk: WalkSummary | null;
  tag: string | null;
}

export interface ConnectionDetails {
  id: number;
  host: string;
  /** The next byte that it will receive. */
  position: number;
  speed: number;
}

export interface SourceDetails {
  url: string;
  status: "untried" | "trusted" | "dropped";
  speed: number;
  /** Why it was dropped. */
  reason: string | null;
}

export interface HistoryEntry {
  at: number;
  text: string;
}

/** What an inspector shows and an editor starts from. `headers` and `proxy` may hold secrets. */
export interface DownloadDetails {
  download: Download;
  connections: ConnectionDetails[];
  /** The link, then its mirrors. */
  sources: SourceDetails[];
  /** Where the link led, hop by hop, without query strings. */
  redirects: string[];
  checksum: Checksum | null;
  /** The file has been found to match its checksum, piece hashes or the server's digest. */
  verified: boolean;
  history: HistoryEntry[];
  headers: Header[];
  username: string | null;
  proxy: string;
  /** Null means the number in the settings. */
  maxConnections: number | null;
  speedLimit: number;
  choices: Choices;
}

/** What has changed since the last batch. */
export interface QueueDelta {
  changed: Download[];
  removed: DownloadId[];
}

export interface Verification {
  actual: Checksum;
  /** Null when there was no checksum to compare with. */
  matches: boolean | null;
}

/** A file inside a remote archive. */
export interface ArchiveEntry {
  path: string;
  size: number;
  compressedSize: number;
  modifiedAt: number | null;
  /** Why it cannot be fetched on its own, if it cannot. */
  problem: Problem | null;
}

/** A link on a web page. */
export interface PageLink {
  url: string;
  name: string;
}

/** How long a removal can be undone. */
export const UNDO_MS = 10_000;

export const THERE_ALREADY = "It was there already.";

/** Its link has expired or wants a sign-in, which a visit to its page can mend. */
export const hasLapsed = ({ state }: Download): boolean =>
  "problem" in state && /^(?:new-link|sign-in)$/.test(recoveryFor(state.problem.code).remedy);

export const partLeftNotice = (path: string): string =>
  `${path} is what had arrived of a download that is no longer listed. Nothing can continue it, so it can be deleted.`;
