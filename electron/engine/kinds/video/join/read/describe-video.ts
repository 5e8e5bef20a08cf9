import {
  BufferSource,
  BufferTarget,
  EncodedPacket,
  EncodedVideoPacketSource,
  Input,
  MP4,
  MPEG_TS,
  Mp4OutputFormat,
  MpegTsOutputFormat,
  Output,
  type OutputFormat,
} from "mediabunny";
import type { VideoFormat } from "../frame";
import { cannotJoin } from "../messages";
import { type NalCodec, START_CODE } from "./nal-units";

type Config = VideoFormat["config"];

const PLACEHOLDERS: Record<NalCodec, string> = { avc: "avc1.640028", hevc: "hev1.1.6.L120.90" };

async function roundTrip(
  codec: NalCodec,
  frame: Buffer,
  decoderConfig: Config,
  format: OutputFormat,
): Promise<Config> {
  const target = new BufferTarget();
  const output = new Output({ format, target });
  const track = new EncodedVideoPacketSource(codec);
  output.addVideoTrack(track);
  await output.start();
  // A transport stream of fewer packets would not be known for one.
  for (const time of [0, 1])
    await track.add(new EncodedPacket(frame, "key", time, 1), { decoderConfig });
  await output.finalize();
  const source = new BufferSource(target.buffer ?? new ArrayBuffer(0));
  const written = await new Input({ source, formats: [MP4, MPEG_TS] }).getPrimaryVideoTrack();
  const config = await written?.getDecoderConfig();
  if (!config) throw cannotJoin("The picture's format cannot be read.");
  return config;
}

/**
 * The format of a key frame that has its parameter sets. mediabunny exports no parser for them, but
 * finds size and colours as it reads a transport stream, and makes the record as it writes an MP4.
 */
export async function describeVideo(codec: NalCodec, units: Buffer[]): Promise<VideoFormat> {
  const frame = Buffer.concat(units.flatMap((unit) => [START_CODE, unit]));
  const guess: Config = { codec: PLACEHOLDERS[codec], codedWidth: 16, codedHeight: 16 };
  const config = await roundTrip(codec, frame, guess, new MpegTsOutputFormat());
  const withRecord = await roundTrip(codec, frame, config, new Mp4OutputFormat());
  return { medium: "video", codec, config: { ...withRecord, ...config } };
}
