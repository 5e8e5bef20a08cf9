// Small clips, and the streams that ffmpeg cuts them into.
import { execFile } from "node:child_process";
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { needs } from "../needs";

/** Resolves to what it prints. Arguments may be given as one string, if none has a space. */
export async function ffmpeg(...args: Arguments[]): Promise<{ stdout: string; stderr: string }> {
  needs("ffmpeg");
  const all = ["-nostdin", "-y", "-v", "error", ...args.flatMap(listOf)];
  return promisify(execFile)("ffmpeg", all, { maxBuffer: 2 ** 28 });
}

export type Arguments = string | readonly string[];

const listOf = (args: Arguments): readonly string[] =>
  typeof args === "string" ? args.split(/\s+/).filter(Boolean) : args;

export const FRAME_RATE = 10;

/** Each has a key frame every second, and B-frames where the codec does. */
export const VIDEO = {
  h264: "-c:v libx264 -preset veryfast -bf 2 -x264-params b-adapt=0:scenecut=0",
  hevc: "-c:v libx265 -preset ultrafast -x265-params log-level=none:scenecut=0:open-gop=0:pools=none",
  vp9: "-c:v libvpx-vp9 -deadline realtime -cpu-used 8",
  av1: "-c:v libaom-av1 -usage realtime -cpu-used 8",
};

export const AUDIO = {
  aac: "-c:a aac -aac_coder fast -b:a 48k",
  mp3: "-c:a libmp3lame -b:a 48k",
  ac3: "-c:a ac3 -b:a 64k",
  eac3: "-c:a eac3 -b:a 64k",
  opus: "-c:a libopus -b:a 32k",
};

export interface ClipOptions {
  seconds?: number;
  size?: string;
  video?: keyof typeof VIDEO | false;
  audio?: keyof typeof AUDIO | false;
  sampleRate?: number;
  /** Clips with different seeds share no frame of picture or sound. */
  seed?: number;
  /** For the encoders. */
  args?: Arguments;
}

/** Makes a clip in which no two frames are alike, in the container that `path` names. */
export async function makeClip(path: string, options: ClipOptions = {}): Promise<string> {
  const { seconds = 4, size = "96x64", video = "h264", audio = "aac", seed = 0 } = options;
  const picture = `testsrc2=s=${size}:r=${FRAME_RATE}:d=${seconds},hue=h=${seed * 47}+t*20`;
  const sound = `anoisesrc=r=${options.sampleRate ?? 48000}:d=${seconds}:a=0.2:seed=${seed + 1}`;
  await mkdir(dirname(path), { recursive: true });
  await ffmpeg(
    video ? `-f lavfi -i ${picture}` : "",
    audio ? `-f lavfi -i ${sound}` : "",
    video ? `${VIDEO[video]} -g ${FRAME_RATE} -pix_fmt yuv420p -threads 1` : "",
    audio ? AUDIO[audio] : "",
    options.args ?? "",
    [path],
  );
  return path;
}

async function cut(
  clip: string,
  manifest: string,
  usual: string,
  args: Arguments,
): Promise<string> {
  await mkdir(dirname(manifest), { recursive: true });
  await ffmpeg(["-i", clip], "-c copy", usual, args, [manifest]);
  return manifest;
}

/** Cuts a clip into segments of a second. Resolves to the path of the playlist. */
export const cutHls = (
  clip: string,
  folder: string,
  args: Arguments = "",
  name = "index.m3u8",
): Promise<string> =>
  cut(clip, join(folder, name), "-f hls -hls_time 1 -hls_playlist_type vod", args);

/** Cuts a clip into segments of a second. Resolves to the path of the MPD. */
export const cutDash = (
  clip: string,
  folder: string,
  args: Arguments = "",
  name = "index.mpd",
): Promise<string> => cut(clip, join(folder, name), "-f dash -seg_duration 1", args);
