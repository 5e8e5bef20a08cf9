import * as z from "zod/mini";
import type { DownloadState, Group } from "../../../shared/model";
import { type ProblemCode, isProblemCode } from "../../../shared/problems";
import type { ByteRange } from "../../../shared/ranges";
import {
  type DownloadEdit,
  checksumSchema,
  choicesSchema,
  removalSchema,
} from "../../../shared/request";
import { SECOND } from "../../../shared/units";
import { stampSchema } from "../disk/stamp";
import { detailSchema } from "./details";

const problem = z.object({
  code: z.custom<ProblemCode>(isProblemCode),
  message: z.string(),
  origin: z.optional(z.string()),
  fingerprint: z.optional(z.string()),
});

const stateSchema: z.ZodMiniType<DownloadState> = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("queued") }),
  z.object({ kind: z.literal("active") }),
  z.object({ kind: z.literal("paused") }),
  z.object({ kind: z.literal("waiting"), problem, until: z.number() }),
  z.object({ kind: z.literal("needs-you"), problem }),
  z.object({ kind: z.literal("failed"), problem }),
  z.object({ kind: z.literal("done"), at: z.number() }),
]);

export const groupSchema = z.object({
  kind: z.enum(["metalink", "archive", "folder", "batch"]),
  url: z.string(),
  name: z.string(),
});

const postSchema = z.optional(z.enum(["due", "sent"]));

const accessSchema = z.object({
  headers: z.array(z.tuple([z.string(), z.string()])),
  /** By origin: the link's, and those of mirrors that came with their own. */
  logins: z.record(z.string(), z.object({ username: z.string(), password: z.string() })),
  proxy: z.string(),
  /** The data of a POST. */
  body: z.optional(z.string()),
  session: z.nullable(
    z.object({
      target: z.nullable(z.string()),
      cookies: z.array(z.tuple([z.string(), z.string()])),
      referer: z.optional(z.string()),
      result: z.optional(z.string()),
    }),
  ),
});

export const secretsSchema = z.object({
  ...accessSchema.shape,
  /** While a new link is on trial: what to go back to, also after a crash. */
  beforeRelink: z.optional(
    z.object({
      url: z.string(),
      mirrors: z.array(z.string()),
      post: postSchema,
      state: stateSchema,
      secrets: accessSchema,
    }),
  ),
});
export type Secrets = z.infer<typeof secretsSchema>;

export const NO_SECRETS: Secrets = { headers: [], logins: {}, proxy: "", session: null };

/** What the store keeps of a download as JSON. docs/storage.md describes each field. */
export const storedFieldsSchema = z.object({
  url: z.string(),
  mirrors: z.array(z.string()),
  root: z.string(),
  dir: z.string(),
  name: z.string(),
  nameFrom: z.enum(["link", "server", "user", "metalink"]),
  sortsByCategory: z.boolean(),
  state: stateSchema,
  position: z.number(),
  createdAt: z.number(),
  startAt: z.nullable(z.number()),
  tag: z.nullable(z.string()),
  connections: z.nullable(z.number()),
  speedLimit: z.number(),
  checksum: z.nullable(checksumSchema),
  choices: z.prefault(choicesSchema, {}),
  post: postSchema,
  listedAs: z.nullable(z.string()),
  detail: detailSchema,
  version: z.number(),
  resumable: z.boolean(),
  refuted: z.nullable(z.string()),
  relinked: z.boolean(),
  part: z.nullable(
    z.object({ path: z.string(), device: z.nullable(z.number()), hasSpareByte: z.boolean() }),
  ),
  sealed: z.nullable(z.object({ path: z.string(), name: z.string() })),
  finalSize: z.nullable(z.number()),
  stamp: z.nullable(stampSchema),
  wasThere: z.optional(z.boolean()),
  verified: z.boolean(),
  unverified: z.optional(z.boolean()),
  notice: z.nullable(z.string()),
  redirects: z.array(z.string()),
  history: z.array(z.object({ at: z.number(), text: z.string() })),
  removal: z.nullable(removalSchema),
});

export interface DownloadRecord extends z.infer<typeof storedFieldsSchema> {
  id: string;
  group: Group | null;
  /** Only ranges that have been synced to disk. Replaced, never changed in place. */
  chunks: readonly ByteRange[];
  /** Replaced, never changed in place. */
  secrets: Secrets;
}

/** The one empty list that all records share. */
export const NONE: never[] = [];
Object.freeze(NONE);

/**
 * A record with the given fields, and the rest as a new download has them. Every record starts from
 * this one literal, since an object that is built field by field takes several times the memory.
 */
export function recordWith(
  fields: Partial<DownloadRecord> &
    Pick<DownloadRecord, "id" | "url" | "root" | "dir" | "name" | "state" | "choices" | "detail">,
): DownloadRecord {
  const { id, url, root, dir, name, state, choices, detail } = fields;
  const record: DownloadRecord = {
    id,
    url,
    mirrors: NONE,
    root,
    dir,
    name,
    nameFrom: "link",
    sortsByCategory: false,
    state,
    position: 0,
    createdAt: 0,
    startAt: null,
    tag: null,
    connections: null,
    speedLimit: 0,
    checksum: null,
    choices,
    post: undefined,
    group: null,
    listedAs: null,
    detail,
    version: 0,
    resumable: true,
    refuted: null,
    relinked: false,
    part: null,
    sealed: null,
    finalSize: null,
    stamp: null,
    verified: false,
    notice: null,
    redirects: NONE,
    history: NONE,
    removal: null,
    chunks: NONE,
    secrets: NO_SECRETS,
  };
  return Object.assign(record, fields);
}

/** Is the same for downloads of one folder and name. */
export const placeOf = ({ dir, name }: DownloadRecord): string => `${dir}/${name}`;

const MAX_HISTORY = 50;

export function addHistory(record: DownloadRecord, text: string): void {
  if (record.history.at(-1)?.text === text) return;
  record.history = [...record.history.slice(1 - MAX_HISTORY), { at: Date.now(), text }];
}

/** Marks that bytes may differ from what readers have seen. Versions are times, a second or more apart. */
export function nextVersion(record: DownloadRecord): void {
  record.version = Math.max(record.version + SECOND, Date.now());
}

/** Gives up all bytes. The record must be on disk before the part file is written again. */
export function forgetProgress(record: DownloadRecord): void {
  const { detail } = record;
  // A member's offsets hold for one version of its archive only.
  if (detail.kind === "file") detail.identity = null;
  if (detail.kind === "folder") detail.walk = null;
  detail.doubted = detail.overruled = record.verified = record.relinked = false;
  record.chunks = [];
  record.wasThere = record.unverified = undefined;
  if (record.choices.stopRecording) record.choices = { ...record.choices, stopRecording: false };
  record.refuted = record.sealed = record.finalSize = record.stamp = null;
  nextVersion(record);
}

/** Ends the trial of a new link, which stays if it has brought the file. Returns the state to go back to if not. */
export function endRelink(record: DownloadRecord): DownloadState | undefined {
  const { beforeRelink, ...secrets } = record.secrets;
  if (!beforeRelink) return undefined;
  const { state, ...request } = beforeRelink;
  if (record.relinked) {
    Object.assign(record, request, { relinked: false });
    return state;
  }
  Object.assign(record, {
    secrets,
    mirrors: request.mirrors.filter((mirror) => mirror !== record.url),
  });
  return undefined;
}

/** Its user has asked for the file once more. `isWayLost` drops what an earlier POST led to. */
export function allowPost(record: DownloadRecord, isWayLost: boolean): void {
  if (!record.post) return;
  record.post = "due";
  const { session } = record.secrets;
  if (isWayLost && session)
    record.secrets = { ...record.secrets, session: { target: null, cookies: session.cookies } };
}

/** The stored bytes are wrong. They stay until a server has begun to send the file in their place. */
export function refuteProgress(record: DownloadRecord, notice: string): void {
  record.refuted = notice;
  record.sealed = null;
}

/** The part file may have moved on to another version, so its bytes must be sampled. */
export function doubtProgress(record: DownloadRecord): void {
  const { detail } = record;
  detail.identity &&= { ...detail.identity, server: "" };
  detail.doubted = true;
  record.sealed = null;
}

/** Changes what the file must match. Bytes that failed the old checksum may pass a corrected one. */
export function setExpectations(
  record: DownloadRecord,
  { checksum, size, pieces }: DownloadEdit,
): void {
  const { detail } = record;
  if (checksum !== undefined && checksum?.hex !== record.checksum?.hex) {
    Object.assign(record, { checksum, verified: false, sealed: null });
    if (checksum) record.refuted = null;
    if (record.state.kind !== "done") record.unverified = undefined;
  }
  if (detail.kind !== "file") return;
  if (size !== undefined) detail.expectedSize = size;
  if (pieces !== undefined) detail.pieces = pieces;
}
