import {
  EncodedAudioPacketSource,
  EncodedPacket,
  EncodedVideoPacketSource,
  type Output,
} from "mediabunny";
import { containerLanguage } from "./languages";
import { type OutputTrack, type Writer, formatOf } from "./writer";

interface Sink {
  add(packet: EncodedPacket): Promise<void>;
  close(): void;
}

function addTrack(output: Output, track: OutputTrack, isDefault: boolean): Sink {
  const format = formatOf(track);
  const disposition = { default: isDefault };
  if (format.medium === "audio") {
    const source = new EncodedAudioPacketSource(format.codec);
    output.addAudioTrack(source, {
      languageCode: containerLanguage(track.language),
      name: track.label,
      disposition,
    });
    return {
      add: (packet) => source.add(packet, { decoderConfig: format.config }),
      close: () => source.close(),
    };
  }
  const source = new EncodedVideoPacketSource(format.codec);
  const mayRotate = output.format.supportsVideoRotationMetadata;
  output.addVideoTrack(source, { rotation: mayRotate ? format.rotation : undefined, disposition });
  return {
    add: (packet) => source.add(packet, { decoderConfig: format.config }),
    close: () => source.close(),
  };
}

/** Has mediabunny do the writing. */
export async function libraryWriter(output: Output, tracks: OutputTrack[]): Promise<Writer> {
  const media = tracks.map((track) => formatOf(track).medium);
  const sinks = tracks.map((track, index) =>
    addTrack(output, track, media.indexOf(formatOf(track).medium) === index),
  );
  await output.start();
  return {
    write: (track, { data, isKey, duration }, time) =>
      sinks[track]?.add(new EncodedPacket(data, isKey ? "key" : "delta", time, duration)),
    close: (track) => sinks[track]?.close(),
    finish: () => output.finalize(),
  };
}
