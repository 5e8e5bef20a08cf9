import * as z from "zod/mini";
import { BROWSER_NAMES, PASSED_HEADER } from "./browser-identity";
import type { Reply } from "./ipc";
import { type Download, type DownloadId, idSchema } from "./model";
import { MAX_LINKS, headerSchema, linkSchema, sightingSchema, webLinkSchema } from "./request";
import { type VideoOffer, videoChoiceSchema } from "./video";

const text = z.string().check(z.maxLength(1000));

/** A link with what the browser would send for it. A page can choose neither a folder nor a proxy. */
const browserLinkSchema = z.object({
  url: linkSchema,
  headers: z
    .array(headerSchema.check(z.refine(([name]) => PASSED_HEADER.test(name))))
    .check(z.maxLength(4)),
  name: z.optional(text),
});
export type BrowserLink = z.infer<typeof browserLinkSchema>;

const from = { page: z.optional(webLinkSchema), title: z.optional(text) };

/** Every call that the extension can make. All but `status` start Sluice if need be. */
export const BROWSER_CALLS = {
  /** Fails with `not-available` while Sluice is not running. */
  status: z.object({}),
  /** Succeeds once Sluice has the same file arriving. If it fails, nothing is left of the attempt. */
  capture: z.object({
    ...from,
    /** Tried in turn: the link that was clicked, then where it led. */
    links: z.array(browserLinkSchema).check(z.minLength(1), z.maxLength(2)),
    /** What the browser's own reply has, as far as it says. */
    ...sightingSchema.shape,
    type: z.nullable(text),
    /** When the extension stops waiting, in milliseconds since 1970. */
    until: z.number(),
  }),
  /** Undoes a capture of this connection, because the browser has kept its own copy after all. */
  discard: z.object({ id: idSchema }),
  /** Queues a link that the browser is not fetching. A manifest becomes its video. */
  download: z.object({ ...from, link: browserLinkSchema, video: z.optional(videoChoiceSchema) }),
  /** Opens the window's picker. */
  pick: z.object({
    ...from,
    links: z.array(browserLinkSchema).check(z.minLength(1), z.maxLength(MAX_LINKS)),
  }),
  listVideo: z.object({ ...from, link: browserLinkSchema }),
  pause: z.object({ id: idSchema }),
  resume: z.object({ id: idSchema }),
  /** Brings the window forward, at a download if one is named. */
  show: z.object({ id: z.optional(idSchema) }),
};

export type BrowserCall = keyof typeof BROWSER_CALLS;
export type BrowserInput<Call extends BrowserCall> = z.infer<(typeof BROWSER_CALLS)[Call]>;

export type BrowserRow = Pick<Download, "id" | "name" | "state" | "size" | "doneBytes" | "speed">;

export interface BrowserStatus {
  /** A few unfinished downloads, those that run first. */
  rows: BrowserRow[];
  /** How many more there are. */
  more: number;
  speed: number;
}

interface Results {
  status: BrowserStatus;
  capture: DownloadId;
  download: DownloadId;
  listVideo: VideoOffer;
}
export type BrowserResult<Call extends BrowserCall> = Call extends keyof Results
  ? Results[Call]
  : null;

export const browserRequestSchema = z.object({
  /** Any number, which the reply repeats. */
  serial: z.int(),
  browser: z.enum(BROWSER_NAMES),
  call: z.string(),
  input: z.unknown(),
});
export type BrowserRequest = z.infer<typeof browserRequestSchema>;
export type BrowserReply<Value = unknown> = { serial: number } & Reply<Value>;
