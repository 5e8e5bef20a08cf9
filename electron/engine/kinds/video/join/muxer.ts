import {
  EncodedAudioPacketSource,
  EncodedPacket,
  EncodedVideoPacketSource,
  MkvOutputFormat,
  Mp4OutputFormat,
  Output,
  type OutputFormat,
  StreamTarget,
  type StreamTargetChunk,
  WebMOutputFormat,
} from "mediabunny";
import { type Format, type Frame, NAMES, type Warn } from "./frame";
import { containerLanguage } from "./languages";
import { cannotJoin } from "./messages";
import type { Container, JoinPlan, JoinTrack } from "./model";
import { Target } from "./target";

/** mediabunny makes the frame rate an MP4 track's timescale. At MPEG's, no timestamp is rounded. */
const TIMESCALE = 90_000;

function outputFormat(container: Container, isLive: boolean): OutputFormat {
  if (container === "mp4") return new Mp4OutputFormat({ fastStart: isLive ? "fragmented" : false });
  return container === "mkv" ? new MkvOutputFormat() : new WebMOutputFormat();
}

const holds = (container: Container, { codec }: Format): boolean =>
  outputFormat(container, false).getSupportedCodecs().includes(codec);

function containerFor(formats: Format[]): Container {
  // MP4 can hold VP8 and Vorbis, but few players look for them there.
  const suitsMp4 = formats.every(
    (format) => holds("mp4", format) && format.codec !== "vp8" && format.codec !== "vorbis",
  );
  if (suitsMp4 && !formats.every((format) => format.isFromWebm)) return "mp4";
  if (formats.every((format) => holds("webm", format))) return "webm";
  return suitsMp4 ? "mp4" : "mkv";
}

/** Whether sound of one format decodes right in a track that was described as the other. */
function decodesAlike(a: Format, b: Format): boolean {
  if (a.medium === "video" || b.medium === "video") return true;
  if (a.codec === "mp3" || a.codec === "ac3" || a.codec === "eac3")
    return a.config.sampleRate === b.config.sampleRate;
  return (
    a.config.sampleRate === b.config.sampleRate &&
    a.config.numberOfChannels === b.config.numberOfChannels
  );
}

interface Track {
  format: Format;
  add(packet: EncodedPacket): Promise<void>;
  close(): void;
}

/** Writes frames, whose times are final, to the target. */
export class Muxer {
  readonly container: Container;
  readonly #target: Target;
  readonly #output: Output;
  readonly #tracks: Track[] = [];
  readonly #warn: Warn;

  constructor(plan: JoinPlan, tracks: { track: JoinTrack; format: Format }[], warn: Warn) {
    const container = plan.container ?? containerFor(tracks.map(({ format }) => format));
    const misfit = tracks.find(({ format }) => !holds(container, format))?.format;
    if (misfit) {
      const what = `${NAMES[misfit.medium]} in ${misfit.codec.toUpperCase()}`;
      throw cannotJoin(`A .${container} file cannot hold ${what}. Save it as .mkv instead.`);
    }
    this.container = container;
    this.#warn = warn;
    const target = (this.#target = new Target(plan.target, plan.isLive));
    const stream = new WritableStream<StreamTargetChunk>({ write: (chunk) => target.write(chunk) });
    this.#output = new Output({
      format: outputFormat(container, plan.isLive),
      target: new StreamTarget(stream),
    });
    for (const { track, format } of tracks) this.#tracks.push(this.#addTrack(track, format));
  }

  start(): Promise<void> {
    return this.#output.start();
  }

  async write(index: number, frame: Frame, time: number): Promise<void> {
    const track = this.#tracks[index];
    if (!track) return;
    const [was, is] = [track.format, frame.format];
    if (is.codec !== was.codec) {
      const change = `from ${was.codec.toUpperCase()} to ${is.codec.toUpperCase()}`;
      throw cannotJoin(
        `The ${NAMES[is.medium]} changes ${change} on the way, which one file cannot hold.`,
      );
    }
    if (!decodesAlike(was, is))
      this.#warn(
        "A part has sound with another sample rate or other channels, and may play wrongly.",
      );
    this.#target.throwIfFailed();
    await track.add(
      new EncodedPacket(frame.data, frame.isKey ? "key" : "delta", time, frame.duration),
    );
  }

  /** Until a track is closed, what the others bring is held back for it. */
  close(index: number): void {
    this.#tracks[index]?.close();
  }

  /** Resolves to the size, once the file is whole and synced. */
  async finish(): Promise<number> {
    await this.#output.finalize();
    return this.#target.finish();
  }

  /** Leaves the target alone from here on. */
  async abandon(): Promise<void> {
    await this.#output.cancel();
  }

  #addTrack({ language, label }: JoinTrack, format: Format): Track {
    const isFirst = this.#tracks.every((track) => track.format.medium !== format.medium);
    const disposition = { default: isFirst };
    // The description is checked each time it is given.
    let isDescribed = false;
    const once = <Config>(decoderConfig: Config): { decoderConfig: Config } | undefined => {
      const meta = isDescribed ? undefined : { decoderConfig };
      isDescribed = true;
      return meta;
    };
    if (format.medium === "audio") {
      const source = new EncodedAudioPacketSource(format.codec);
      this.#output.addAudioTrack(source, {
        languageCode: containerLanguage(language),
        name: label,
        disposition,
      });
      return {
        format,
        add: (packet) => source.add(packet, once(format.config)),
        close: () => source.close(),
      };
    }
    const source = new EncodedVideoPacketSource(format.codec);
    const forMp4 = this.container === "mp4" ? { frameRate: TIMESCALE } : {};
    this.#output.addVideoTrack(source, { ...forMp4, rotation: format.rotation, disposition });
    return {
      format,
      add: (packet) => source.add(packet, once(format.config)),
      close: () => source.close(),
    };
  }
}
