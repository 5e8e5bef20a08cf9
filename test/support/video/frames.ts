// Compares a joined file with the clips it came from, as ffmpeg reads both.
import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { ffmpeg } from "./clips";

/** Times are in seconds. */
export interface Hashed {
  hash: string;
  time: number;
  duration: number;
}

export interface Frames {
  /** Decoded, in the order they are shown. */
  video: Hashed[];
  /** The packets of each track. */
  audio: Hashed[][];
  /** What ffmpeg had to say against the file. */
  complaints: string;
}

export async function framesOf(path: string): Promise<Frames> {
  const isAdts = /\.(ts|aac)$/.test(path);
  const { stdout, stderr } = await ffmpeg(
    "-copyts -threads 1",
    ["-i", path],
    "-map 0:v? -map 0:a? -c:a copy -vsync passthrough -enc_time_base -1 -autoscale 0",
    isAdts ? "-bsf:a aac_adtstoasc" : "",
    "-f framemd5 -",
  );
  const rows = stdout.split("\n").map((line) => line.split(/,\s*/));
  const frames: Frames = { video: [], audio: [], complaints: stderr };
  for (const [, index, over, under, medium] of stdout.matchAll(
    /#tb (\d+): (\d+)\/(\d+)\s+#media_type \d+: (\w+)/g,
  )) {
    const unit = Number(over) / Number(under);
    const hashed = rows
      .filter(([stream]) => stream === index)
      .map(([, , pts, duration, , hash = ""]) => ({
        hash,
        time: Number(pts) * unit,
        duration: Number(duration) * unit,
      }));
    if (medium === "video") frames.video = hashed;
    else frames.audio.push(hashed);
  }
  return frames;
}

const clipFrames = new Map<string, Promise<Frames>>();

/** Many files are compared with one clip. */
function framesOfClip(path: string): Promise<Frames> {
  const key = `${statSync(path).mtimeMs} ${path}`;
  const frames = clipFrames.get(key) ?? framesOf(path);
  clipFrames.set(key, frames);
  return frames;
}

export interface Comparison {
  /** What the file should have. By default, whatever the clips do. */
  only?: "video" | "audio";
  /** Which of the file's tracks of sound the clips' is. */
  audioTrack?: number;
  /** Frames may be missing, but those that are there must be the clips', in order and in place. */
  allowsGaps?: boolean;
}

const hashesOf = (frames: Hashed[]): string[] => frames.map(({ hash }) => hash);

/** How far each frame has moved, with the clip that it is from. */
function movesOf(
  got: Hashed[],
  clips: Hashed[][],
  what: string,
  allowsGaps: boolean,
): { clip: number; by: number; frame: Hashed }[] {
  const wanted = clips.flatMap((frames, clip) => frames.map((frame) => ({ frame, clip })));
  if (!allowsGaps) assert.deepEqual(hashesOf(got), hashesOf(clips.flat()), `The ${what} differs.`);
  assert.equal(got.length > 0, wanted.length > 0, `The ${what} is missing, or should be.`);
  let next = 0;
  return got.map(({ hash, time }) => {
    while (next < wanted.length && wanted[next]?.frame.hash !== hash) next++;
    const match = wanted[next++];
    assert.ok(match, `The ${what} at ${time} s is not the source's.`);
    return { ...match, by: time - match.frame.time };
  });
}

/**
 * Asserts that a file has the frames of one clip, or of several in a row: each picture at its time,
 * and each packet of sound within one frame of its place beside them. Resolves to the file's frames.
 */
export async function assertSameFrames(
  path: string,
  clips: string | readonly string[],
  comparison: Comparison = {},
): Promise<Frames> {
  const { only, audioTrack = 0, allowsGaps = false } = comparison;
  const [got, sources] = await Promise.all([
    framesOf(path),
    Promise.all([clips].flat().map(framesOfClip)),
  ]);
  if (!allowsGaps) assert.equal(got.complaints, "");
  const pictures = sources.map(({ video }) => (only === "audio" ? [] : video));
  const sounds = sources.map(({ audio }) => (only === "video" ? [] : (audio[0] ?? [])));
  const video = movesOf(got.video, pictures, "picture", allowsGaps);
  const audio = movesOf(got.audio[audioTrack] ?? [], sounds, "sound", allowsGaps);

  const moves = new Map<number, number>();
  for (const [what, moved] of [
    ["picture", video],
    ["sound", audio],
  ] as const) {
    for (const { clip, by, frame } of moved) {
      if (!moves.has(clip)) moves.set(clip, by);
      const error = by - (moves.get(clip) ?? 0);
      const allowed = 0.002 + (what === "sound" ? (sounds[clip]?.[1]?.duration ?? 0) : 0);
      assert.ok(
        Math.abs(error) <= allowed,
        `The ${what} from ${frame.time} s is off by ${error} s.`,
      );
    }
  }
  return got;
}
