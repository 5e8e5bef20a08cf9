import type { WalkSummary } from "../../../shared/folder";
import type { AddRequest, Checksum } from "../../../shared/request";
import { MiB, SECOND } from "../../../shared/units";
import type { VideoSummary } from "../../../shared/video";
import type { Detail } from "../store/details";
import type { Job } from "./job";

/** How a run ends, unless it throws: with a file under its name, or with the files that its link stands for. */
export type Ending = { kind: "done" } | { kind: "listed"; requests: AddRequest[] };

/** A reply that has been read into memory, without its packing. */
export interface Document {
  bytes: Buffer;
  url: string;
  /** The time of the reply, by the server's clock. */
  clock: number;
}

/** A file may also turn out to be a manifest, and go on as a video. */
export type Outcome = Ending | { kind: "manifest"; document: Document };

/** What the queue shows and serves of a download. Null is what is not known. */
export interface Description {
  /** How many bytes are fetched. */
  size: number | null;
  /** The file's size, if the part file holds its bytes as they are and can be read meanwhile. */
  readableSize: number | null;
  contentType: string | null;
  /** As an HTTP date. */
  modified: string | null;
  /** The server's digest of the finished file. */
  digest: Checksum | null;
  /** The link that the stored bytes came from. */
  source: string | null;
  member: string | null;
  video?: VideoSummary;
  walk?: WalkSummary;
}

/** For a kind that is not one remote file. */
export const NO_REMOTE_FILE: Description = {
  size: null,
  readableSize: null,
  contentType: null,
  modified: null,
  digest: null,
  source: null,
  member: null,
};

/** Whether fetching so many bytes is mostly waiting for the answer. */
export const isSmall = (size: number | null): boolean => size !== null && size < MiB;

export type Difference = "content" | "layout" | "surroundings" | undefined;

/** A kind of download. The queue knows each through this alone. */
export interface Kind<Own extends Detail> {
  describe(detail: Own): Description;
  /** How a listing's new entry departs from its old one: as another file, the same one laid out anew, or the same bytes in other surroundings. */
  differenceOf(old: Own, listed: Own): Difference;
  /** Takes a download from wherever it was left to its end. It never changes the download's state. */
  run(job: Job, detail: Own): Promise<Outcome>;
}

/**
 * How long a reply is left unread, for want of a slot or of its user's word. Servers hang up after
 * 30 s or more, and the link may not work again, so then it goes on without.
 */
export const STAND_BY_MS = 20 * SECOND;
