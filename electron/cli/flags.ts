import { InvalidArgumentError } from "commander";
import { parseChecksum } from "../../shared/checksum";
import { messageOf } from "../../shared/problems";
import {
  type Checksum,
  type Header,
  linkFault,
  parseHeaderLine,
  parseProxy,
} from "../../shared/request";
import { parseFingerprint, parseSite } from "../../shared/sites";
import { parseRate } from "../../shared/units";
import type { VideoChoice } from "../../shared/video";
import type { Login } from "../engine/net/address";

/** Whom Sluice signs in as; shared by every command. */
export interface SiteFlags {
  cookies?: string;
  netrcFile?: string;
  userAgent?: string;
  cert?: string;
  key?: string;
  keyPassword?: string;
  identity?: string;
  certHost?: string[];
  pin?: Pin[];
}

export interface Pin {
  site: string | undefined;
  fingerprint: string;
}

/** How a server is reached and asked; shared by `get` and `ls`. */
export interface RequestFlags extends SiteFlags {
  netrc?: boolean;
  header?: Header[];
  user?: Login;
  proxy?: string;
  ca?: string;
  dataDir?: string;
  json?: boolean;
}

/** Which files of a folder; shared by `get` and `ls`. */
export interface FolderFlags extends RequestFlags {
  recursive?: boolean;
  include?: string[];
  exclude?: string[];
  depth?: number;
}

export interface GetFlags extends FolderFlags {
  dir?: string;
  out?: string;
  input?: string[];
  connections?: number;
  parallel?: number;
  checksum?: Checksum;
  mirror?: string[];
  member?: string[];
  limitRate?: number;
  timeout?: number;
  data?: string[];
  keepFolders?: boolean;
  skipExisting?: boolean;
  remoteTime?: boolean;
  takeOver?: boolean;
  video?: boolean;
  quality?: VideoChoice["quality"];
  audio?: string[];
  subtitles?: string[];
  duration?: number;
  allowGaps?: boolean;
}

function required<Value>(value: Value | undefined, otherwise: string): Value {
  if (value === undefined) throw new InvalidArgumentError(otherwise);
  return value;
}

export const repeatable =
  <Value>(parse: (text: string) => Value) =>
  (text: string, earlier: Value[] = []): Value[] => [...earlier, parse(text)];

export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    const number = /^\d+$/.test(text) ? Number(text) : NaN;
    return required(
      number >= least && number <= most ? number : undefined,
      `It must be a whole number from ${least} to ${most}.`,
    );
  };

export const someText = (text: string): string =>
  required(text || undefined, "It must not be empty.");

export const header = (text: string): Header =>
  required(parseHeaderLine(text), "It must look like 'Name: value', on one line.");

export const rate = (text: string): number =>
  required(parseRate(text), "It must look like 500K or 2M.");

export const proxy = (text: string): string =>
  required(parseProxy(text) && text, "It must look like http://host:3128 or socks5://host:1080.");

export const site = (text: string): string =>
  required(parseSite(text), "It must look like example.org, *.example.org or *.");

export function pin(text: string): Pin {
  const bare = parseFingerprint(text);
  if (bare) return { site: undefined, fingerprint: bare };
  const [, host = "", digits = ""] = /^(.*?)=(.*)$/.exec(text) ?? [];
  const fingerprint = required(
    parseFingerprint(digits),
    "It must be a SHA-256 fingerprint: 64 hex digits, with or without colons, or SHA256:… as ssh-keygen shows it.",
  );
  return { site: site(host), fingerprint };
}

export function quality(text: string): VideoChoice["quality"] {
  const word = (["best", "worst", "audio"] as const).find((known) => known === text.toLowerCase());
  const height = Number(/^([1-9]\d{0,4})p?$/i.exec(text)?.[1]) || undefined;
  return required(word ?? height, "It must be best, worst, audio or a height such as 720.");
}

export const languages = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(",").map((name) => someText(name.trim())),
];

/** Seconds, from `90`, `1:30`, `45m` or `1h30m`. */
export function duration(text: string): number {
  const [, hours = 0, minutes = 0, seconds = 0] =
    /^(?:(\d+):)?(\d+):(\d+)$/.exec(text) ??
    /^(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s?)?$/i.exec(text) ??
    [];
  return required(
    3600 * Number(hours) + 60 * Number(minutes) + Number(seconds) || undefined,
    "It must look like 90, 1:30 or 1h30m.",
  );
}

export function link(text: string): string {
  const fault = linkFault(text);
  return required(fault ? undefined : text, fault ?? "");
}

export function login(text: string): Login {
  const [username = "", ...rest] = text.split(":");
  return { username, password: rest.join(":") };
}

export function checksum(text: string): Checksum {
  try {
    return parseChecksum(text);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}
