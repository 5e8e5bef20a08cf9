import * as z from "zod/mini";
import { checksumSchema, piecesSchema } from "../../../shared/request";

const count = z.int().check(z.gte(0));

/** An ETag or a date, as far as it has been seen. Nodes of a CDN may each have their own value. */
const validatorSchema = z.object({
  values: z.array(z.string()),
  /** `held` has kept its one value for a while; `noise` moves by itself and tells nothing. */
  status: z.enum(["new", "held", "noise"]),
});
export type Validator = z.infer<typeof validatorSchema>;

/** Which version of which file the stored bytes belong to. */
const identitySchema = z.object({
  link: z.string(),
  /** Where the link led. The validators are that server's; null stands for any. */
  server: z.nullable(z.string()),
  /** When the validators were first seen, by the server's clock. */
  since: z.number(),
  tag: validatorSchema,
  date: validatorSchema,
  size: z.nullable(z.number()),
  type: z.nullable(z.string()),
  encoding: z.nullable(z.string()),
  digest: z.nullable(checksumSchema),
  /** What the first bytes look like. */
  content: z.nullable(z.enum(["html", "text", "binary"])),
  /** Those that the server has named. */
  mirrors: z.array(z.string()),
});
export type Identity = z.infer<typeof identitySchema>;

/** All that is needed to fetch and unpack one file of a ZIP archive. */
export const memberSchema = z.object({
  /** Folders are parted by `/`. */
  path: z.string(),
  /** The bytes of the archive that hold the member's local header and its data. */
  span: z.readonly(z.tuple([count, count])),
  size: count,
  compressedSize: count,
  crc32: count,
  method: count,
  modifiedAt: z.optional(z.nullable(z.number())),
});
export type Member = z.infer<typeof memberSchema>;

const remoteFile = {
  identity: z.nullable(identitySchema),
  /** No validator vouches for all the stored bytes, so they are sampled before the file gets its name. */
  doubted: z.boolean(),
  /** A validator has shown a change, and a hash is left to decide. */
  overruled: z.boolean(),
};

const trackSchema = z.object({
  /** Its rendition's. */
  id: z.string(),
  takes: z.enum(["video", "audio", "both", "subtitles"]),
  language: z.optional(z.string()),
  label: z.optional(z.string()),
  /** A hash of its segments' lengths, by which another cut of the video shows. */
  layout: z.optional(z.string()),
  seconds: z.optional(z.number()),
  /** What is added to a live stream's numbers since it began to count anew. */
  shift: z.optional(z.object({ sequence: z.number(), period: z.number() })),
});
export type TrackRecord = z.infer<typeof trackSchema>;

const videoSchema = z.object({
  kind: z.literal("video"),
  ...remoteFile,
  tracks: z.array(trackSchema),
  /** The choice that `tracks` came from, as JSON. */
  chosenBy: z.string(),
  quality: z.string(),
  isLive: z.boolean(),
  estimatedSize: z.nullable(z.number()),
  heldSeconds: z.number(),
  /** The part file's length once nothing was left to fetch. */
  fetchedBytes: z.nullable(z.number()),
  /** What is to be said of its gaps, and of how a recording ended. */
  remarks: z.array(z.string()),
});

/** What a folder's listing says of a file. The size may be rounded, unless there is a date. */
const listedSchema = z.object({
  size: z.nullable(z.number()),
  modified: z.nullable(z.number()),
  /** Another file of the folder may lie under its name, or a numbered form of it. */
  hasNamesake: z.optional(z.boolean()),
});
export type Listed = z.infer<typeof listedSchema>;

const sumFileSchema = z.object({ path: z.string(), url: z.string() });
export type SumFile = z.infer<typeof sumFileSchema>;

const pendingFolderSchema = z.object({
  path: z.string(),
  url: z.string(),
  /** What the folders above it are known by, outermost first. */
  trail: z.array(z.string()),
  /** The files of checksums above it that name files in it. */
  sums: z.array(sumFileSchema),
});
export type PendingFolder = z.infer<typeof pendingFolderSchema>;

const walkSchema = z.object({
  /** Where the link led. The walk stays below that, or below its real path where the server tells. */
  base: z.string(),
  realPath: z.nullable(z.string()),
  pending: z.array(pendingFolderSchema),
  listedFolders: count,
  files: count,
  remarks: z.array(z.string()),
});
export type WalkState = z.infer<typeof walkSchema>;

/** The part of a record that only its kind of download reads. */
export const detailSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("file"),
    ...remoteFile,
    pieces: z.nullable(piecesSchema),
    expectedSize: z.nullable(z.number()),
    listed: z.optional(listedSchema),
  }),
  z.object({ kind: z.literal("archive"), ...remoteFile, member: memberSchema }),
  videoSchema,
  z.object({
    kind: z.literal("folder"),
    ...remoteFile,
    walk: z.nullable(walkSchema),
    freshFiles: count,
  }),
]);
export type Detail = z.infer<typeof detailSchema>;
export type DetailOf<Name extends Detail["kind"]> = Extract<Detail, { kind: Name }>;

/** When the server, or the archive, says that the file was last changed. */
export const remoteDateOf = (detail: Detail): number | null =>
  detail.kind === "archive"
    ? (detail.member.modifiedAt ?? null)
    : Date.parse(detail.identity?.date.values[0] ?? "") ||
      (detail.kind === "file" && detail.listed?.modified) ||
      null;
