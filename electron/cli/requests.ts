import { existsSync } from "node:fs";
import { isatty } from "node:tty";
import type { FolderChoice } from "../../shared/folder";
import { toText } from "../../shared/links/decode";
import { MAX_INPUT_BYTES } from "../../shared/links/limits";
import { expandPattern } from "../../shared/links/pattern";
import { SluiceError } from "../../shared/problems";
import {
  type AddRequest,
  MAX_BODY_LENGTH,
  MAX_LINKS,
  addRequestSchema,
  linkFault,
} from "../../shared/request";
import type { SettingsPatch } from "../../shared/settings";
import { excerpt } from "../../shared/text";
import { validate } from "../../shared/validate";
import type { VideoChoice } from "../../shared/video";
import { unreadable } from "../engine/system-error";
import type { GetFlags, RequestFlags } from "./flags";
import { readAtMost } from "./input";
import { namesHosts, siteSettings } from "./sites";
import { warn } from "./terminal";

const usage = (message: string): SluiceError => new SluiceError("bad-input", message);

const firstGiven = (flags: Record<string, unknown>): string | undefined =>
  Object.keys(flags).find((name) => flags[name]);

async function readInput(path: string): Promise<AddRequest[]> {
  const { readUnlessMarkup } = await import("../../shared/links/plain");
  const label = path === "-" ? "Standard input" : path;
  try {
    const options = { fileName: path };
    const read = readUnlessMarkup(await readAtMost(path, MAX_INPUT_BYTES), options);
    const { requests, skipped } =
      "format" in read ? (await import("../../shared/links")).linksOfMarkup(read, options) : read;
    for (const { text, reason } of skipped) warn(`Skipped ${text}: ${reason}`);
    if (requests.length === 0) throw new Error("it holds no link that can be downloaded.");
    return requests;
  } catch (error) {
    throw usage(`${label}: ${unreadable(error)}`);
  }
}

function readArgument(text: string): Promise<AddRequest[]> | AddRequest[] {
  if (!/^[a-z]+:\/\//i.test(text) && existsSync(text)) return readInput(text);
  return expandPattern(text.trim()).map((url) => {
    const fault = linkFault(url);
    if (fault) throw usage(`${excerpt(text)}: ${fault}`);
    return { url };
  });
}

/** Adding fields to a spread is several times as slow, which a long list feels. */
export const withFlags = (request: AddRequest, flags: RequestFlags): AddRequest =>
  Object.assign({}, request, {
    headers: [...(request.headers ?? []), ...(flags.header ?? [])],
    login: flags.user ?? request.login,
    noNetrc: flags.netrc === false || request.noNetrc,
  });

export const networkSettings = (
  flags: RequestFlags,
  requests: Iterable<AddRequest>,
): SettingsPatch => ({
  proxy: flags.proxy,
  caFile: flags.ca,
  ...siteSettings(
    flags,
    namesHosts(flags) ? [...requests].flatMap(({ url, mirrors = [] }) => [url, ...mirrors]) : [],
  ),
});

/** As in curl, `@` names a file, whose line ends are left out. */
async function readData(text: string): Promise<string> {
  if (!text.startsWith("@")) return text;
  const path = text.slice(1);
  try {
    const bytes = await readAtMost(path, MAX_BODY_LENGTH);
    if (bytes.length > MAX_BODY_LENGTH)
      throw new Error("the data of a POST may have at most 1 MiB.");
    return toText(bytes).replaceAll("\n", "");
  } catch (error) {
    throw usage(`${path}: ${unreadable(error)}`);
  }
}

function videoChoiceOf({
  video,
  quality,
  audio,
  subtitles,
  duration,
  allowGaps,
  member,
}: GetFlags): VideoChoice | undefined {
  const stray = firstGiven({ quality, audio, subtitles, duration, "allow-gaps": allowGaps });
  if (stray && !video) throw usage(`--${stray} goes with --video.`);
  if (video && member) throw usage("--video does not go with --member.");
  return video ? { quality, audio, subtitles, seconds: duration, searchesPage: true } : undefined;
}

function folderChoiceOf(flags: GetFlags): FolderChoice | undefined {
  const { recursive, include, exclude, depth, member, video, checksum, mirror, data } = flags;
  const stray = firstGiven({ include, exclude, depth });
  if (stray && !recursive) throw usage(`--${stray} goes with --recursive.`);
  const rival = firstGiven({ member, video, checksum, mirror, data });
  if (rival && recursive) throw usage(`--${rival} does not go with --recursive.`);
  return recursive ? { include, exclude, depth } : undefined;
}

/** Someone is at a terminal, whose keyboard is not giving the links. */
const canAsk = ({ json, input }: GetFlags): boolean =>
  !json && !input?.includes("-") && isatty(0) && isatty(2);

export interface Asked {
  /** As the arguments and lists give them. */
  listed: AddRequest[];
  /** Makes a new request of one of them and the command's flags. */
  flagged: (request: AddRequest) => AddRequest;
}

/** What a `get` command asks for. Throws `bad-input` for wrong usage. */
export async function requestsOf(links: readonly string[], flags: GetFlags): Promise<Asked> {
  let requests: AddRequest[] = [];
  const take = (more: AddRequest[]): void => {
    requests = requests.concat(more);
    if (requests.length > MAX_LINKS) throw usage(`One command takes at most ${MAX_LINKS} links.`);
  };
  for (const link of links) take(await readArgument(link));
  for (const path of flags.input ?? []) take(await readInput(path));
  if (requests.length === 0) throw usage("Name at least one link, or a file of them with --input.");

  const { out, checksum, mirror, member } = flags;
  for (const [name, value] of Object.entries({ out, checksum, mirror })) {
    if (value && requests.length > 1)
      throw usage(`--${name} goes with one link, not ${requests.length}.`);
  }
  if (out && /[/\\]/.test(out)) throw usage("--out takes a file name. Name the folder with --dir.");
  if (mirror && member) throw usage("--mirror does not go with --member.");
  const body = flags.data && (await Promise.all(flags.data.map(readData))).join("&");
  const video = videoChoiceOf(flags);
  const folder = folderChoiceOf(flags);
  const takeOver = flags.takeOver ? "always" : canAsk(flags) ? "ask" : undefined;
  const flagged = (request: AddRequest): AddRequest =>
    Object.assign(withFlags(request, flags), {
      name: out ?? request.name,
      checksum: checksum ?? request.checksum,
      mirrors: [...(request.mirrors ?? []), ...(mirror ?? [])],
      body: body ?? request.body,
      skipExisting: flags.skipExisting ?? request.skipExisting ?? false,
      remoteTime: flags.remoteTime ?? request.remoteTime ?? false,
      keepFolders: flags.keepFolders,
      takeOver,
      video,
      folder,
      allowGaps: flags.allowGaps,
      paused: false,
    } satisfies Partial<AddRequest>);
  // Links and flags are each valid, but their headers together may be too many.
  if (flags.header || flags.data)
    for (const request of requests) validate(addRequestSchema, flagged(request));
  // The closures here outlive the list, and must not keep it.
  return { listed: requests.splice(0), flagged };
}
