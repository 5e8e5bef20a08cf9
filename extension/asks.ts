// What the popup asks of the background, which alone talks to Sluice.
import * as z from "zod/mini";
import type { BrowserStatus } from "../shared/browser";
import type { MediaKind } from "./rules/media";

const media = { tabId: z.int(), key: z.string() };

export const askSchema = z.union([
  z.object({ ask: z.enum(["status", "notes", "clearNotes"]) }),
  z.object({ ask: z.literal("media"), tabId: z.int() }),
  z.object({ ask: z.literal("describe"), ...media }),
  z.object({ ask: z.literal("download"), ...media, variant: z.optional(z.string()) }),
  z.object({ ask: z.enum(["pause", "resume"]), id: z.string() }),
  z.object({ ask: z.literal("show"), id: z.optional(z.string()) }),
]);
export type Ask = z.infer<typeof askSchema>;

export type Presence =
  | ({ app: "running" } & BrowserStatus)
  | { app: "stopped" | "missing" }
  | { app: "broken"; message: string };

/** Why something did not go to Sluice. */
export interface Note {
  name: string;
  reason: string;
  /** It was meant to go. */
  isTrouble: boolean;
}

export interface MediaItem {
  key: string;
  kind: MediaKind;
  title: string;
}

export interface Quality {
  /** The picture's id, where there is a choice. */
  variant?: string;
  height: number | null;
  size: number | null;
  isChosen: boolean;
}

export interface MediaFacts {
  qualities: Quality[];
  seconds: number | null;
  isLive: boolean;
  isLocked: boolean;
}

interface Answers {
  status: Presence;
  notes: Note[];
  media: MediaItem[];
  describe: MediaFacts;
}
export type AnswerTo<Name extends Ask["ask"]> = Name extends keyof Answers
  ? Answers[Name]
  : unknown;
