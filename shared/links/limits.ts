import { SluiceError } from "../problems";
import { MAX_LINKS } from "../request";
import { MiB } from "../units";

export const MAX_INPUT_BYTES = 32 * MiB;
export const MAX_MIRRORS = 256;

export function checkSize(bytes: number): void {
  if (bytes <= MAX_INPUT_BYTES) return;
  const limit = `${MAX_INPUT_BYTES / MiB} MiB`;
  throw new SluiceError("bad-input", `That is more than ${limit} of links. Add them in parts.`);
}

export function checkCount(links: number): void {
  if (links <= MAX_LINKS) return;
  const limit = MAX_LINKS.toLocaleString("en");
  throw new SluiceError("bad-input", `That is more than ${limit} links. Add them in parts.`);
}
