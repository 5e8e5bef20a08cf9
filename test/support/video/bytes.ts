// Parts of streams that ffmpeg does not write.
import { audioHeaderAt } from "../../../electron/engine/kinds/video/media/audio-frames";
import type { Segment } from "./joining";

export function uint32s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

export function box(type: string, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([uint32s(8 + body.length), Buffer.from(type), body]);
}

/** The tag that says when a segment of packed audio begins (RFC 8216 §3.4). */
export function timestampTag(seconds: number): Buffer {
  const owner = Buffer.from("com.apple.streaming.transportStreamTimestamp\0");
  const ticks = Buffer.alloc(8);
  ticks.writeBigUInt64BE(BigInt(Math.round(seconds * 90_000)) % 2n ** 33n);
  const length = owner.length + ticks.length;
  const headers = [
    Buffer.from("ID3\x04\0\0"),
    uint32s(10 + length),
    Buffer.from("PRIV"),
    uint32s(length),
  ];
  return Buffer.concat([...headers, Buffer.alloc(2), owner, ticks]);
}

/** Cuts ADTS, MP3 or AC-3 into segments of about a second, with timestamps from `firstTime` on. */
export function packedAudio(stream: Buffer, firstTime?: number): Segment[] {
  const segments: Segment[] = [];
  for (let [at, start] = [0, 0]; at < stream.length;) {
    let [end, duration] = [at, 0];
    while (duration < 1 && end < stream.length) {
      const header = audioHeaderAt(stream, end);
      if (!header) throw new Error(`There is no frame at ${end}.`);
      end += header.length;
      duration += header.samples / header.sampleRate;
    }
    const tag = firstTime === undefined ? [] : [timestampTag(firstTime + start)];
    segments.push({
      bytes: Buffer.concat([...tag, stream.subarray(at, end)]),
      start,
      duration,
      period: 0,
    });
    [at, start] = [end, start + duration];
  }
  return segments;
}

/** Cuts a transport stream anew every so many packets, without regard for what is in them. */
export function recut(segments: Segment[], packets: number): Segment[] {
  const stream = Buffer.concat(segments.map(({ bytes }) => bytes));
  const length = packets * 188;
  const count = Math.ceil(stream.length / length);
  const duration = segments.reduce((sum, segment) => sum + segment.duration, 0) / count;
  return Array.from({ length: count }, (_, index) => ({
    bytes: stream.subarray(index * length, (index + 1) * length),
    start: index * duration,
    duration,
    period: 0,
  }));
}

/** Leaves out one segment. */
export const withGap = (segments: Segment[], index: number): Segment[] =>
  segments.map((segment, at) => ({ ...segment, followsGap: at === index + 1 })).toSpliced(index, 1);
