import { SluiceError } from "../../../../../shared/problems";

export const badManifest = (message: string): SluiceError =>
  new SluiceError("bad-manifest", message);

export const cutShort = (): SluiceError =>
  badManifest("The manifest is cut short, so part of the video may be missing from it.");

/** The manifest's own words, kept short enough for a message. */
export const quoted = (text: string): string =>
  `“${text.slice(0, 40).replace(/\p{Cc}/gu, " ")}${text.length > 40 ? "…" : ""}”`;

export const badValue = (name: string, value: string): SluiceError =>
  badManifest(`The manifest gives ${quoted(value)} as its ${name}, which is not valid.`);
