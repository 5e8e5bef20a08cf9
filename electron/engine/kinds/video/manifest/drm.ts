import { SluiceError } from "../../../../../shared/problems";

/** By DASH system ID, HLS key format, or the scheme of a key's link. */
const SYSTEMS: [name: string, sign: RegExp][] = [
  ["Widevine", /edef8ba9-79d6|com\.widevine/i],
  ["PlayReady", /9a04f079-9840|79f0049a-4098|com\.microsoft\.playready/i],
  ["FairPlay", /94ce86fb-07ff|29701fe4-3cc7|com\.apple\.(?:streamingkeydelivery|fps)|^skd:/i],
  ["ClearKey", /e2719d58-a985|1077efec-c0b2|org\.w3\.clearkey/i],
  ["Marlin", /5e629af5-38da/i],
  ["Adobe Primetime", /f239e769-efa3|com\.adobe\.|^faxs:/i],
];

/** The systems that `signs` stand for, such as "Widevine, PlayReady". */
export function drmName(signs: string[]): string | undefined {
  const found = SYSTEMS.filter(([, sign]) => signs.some((text) => sign.test(text)));
  return found.map(([name]) => name).join(", ") || undefined;
}

export const drmError = (name: string): SluiceError =>
  new SluiceError("drm", `This video is locked with DRM (${name}), so Sluice cannot save it.`);
