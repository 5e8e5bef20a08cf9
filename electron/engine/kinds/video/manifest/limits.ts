import { SluiceError } from "../../../../../shared/problems";
import { MiB } from "../../../../../shared/units";

export const MAX_MANIFEST_BYTES = 16 * MiB;
export const MAX_DEPTH = 32;
export const MAX_ELEMENTS = 500_000;
export const MAX_PERIODS = 2000;
export const MAX_RENDITIONS = 1000;
/** In all the periods of an MPD together. */
export const MAX_REPRESENTATIONS = 20_000;
/** In one rendition. */
export const MAX_SEGMENTS = 200_000;
export const MAX_LINK_LENGTH = 16_384;
/** Templates, variables and base links let a small manifest stand for a great deal of text. */
export const MAX_EXPANDED_LENGTH = 64 * MiB;

/** `things` is a plural, such as "segments". */
export function checkLimit(count: number, limit: number, things: string): void {
  if (count <= limit) return;
  throw new SluiceError(
    "bad-manifest",
    `The manifest has more than ${limit.toLocaleString("en")} ${things}, which is too many to read.`,
  );
}
