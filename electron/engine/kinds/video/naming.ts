import { safeFileName } from "../../../../shared/file-name";
import { percentDecode } from "../../../../shared/text";
import { containerNamed } from "../../../../shared/video";
import type { DownloadRecord } from "../../store/record";
import type { Container } from "./join/model";

/** What packagers call their manifests and folders, whatever the video. */
const GENERIC =
  /^(?:(?:index|master|main|playlist|manifest|chunklist|prog|media|stream|video|audio|output|out|default|download|play|hls|dash|cmaf|m3u8|mpd|vod|live|urlset|[a-z]?\d+[pk]?|[\da-f-]{16,}|[\w=-]{40,})(?:[_.-]|$))+$/i;
const KNOWN_EXTENSION =
  /(?:\.(?:m3u8?|mpd|isml?|smil|mp4|m4[av]|mk[av]|web[am]|mov|php|aspx?|html?|txt|xml))+$/i;

export const stemOf = (name: string): string => name.replace(KNOWN_EXTENSION, "");

/** A video's name without its extension: its page's title, or the most telling part of its link. */
export function titleOf(
  { choices, name, url }: DownloadRecord,
  ownTitle: string | undefined,
): string {
  const { hostname, pathname } = new URL(url);
  const parts = pathname.split("/").map((part) => percentDecode(part));
  const stems = [name, ...parts.toReversed()].map((part) => stemOf(part.replace(/\(.*=.*\)$/, "")));
  // Tools write their own name and the like where a manifest's title belongs, so the link goes first.
  const told = stems.find((stem) => stem && !GENERIC.test(stem.slice(0, 60)));
  return (
    choices.title?.trim().replaceAll(/[/\\]/g, "-") ||
    (told ?? ownTitle ?? `Video from ${hostname}`)
  );
}

const AUDIO_EXTENSIONS = { mp4: "m4a", mkv: "mka", webm: "webm" };

/** A name that its user gave keeps its extension, if that is a container's. */
export function fileNameOf(
  title: string,
  container: Container,
  hasVideo: boolean,
  isUsers: boolean,
): string {
  if (isUsers && containerNamed(title) === container) return title;
  return safeFileName(`${stemOf(title)}.${hasVideo ? container : AUDIO_EXTENSIONS[container]}`);
}
