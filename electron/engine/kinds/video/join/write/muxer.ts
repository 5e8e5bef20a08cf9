import {
  MkvOutputFormat,
  Mp4OutputFormat,
  Output,
  StreamTarget,
  type StreamTargetChunk,
  WebMOutputFormat,
} from "mediabunny";
import { type Format, type Frame, NAMES, type Warn } from "../frame";
import { cannotJoin } from "../messages";
import type { Container, JoinPlan } from "../model";
import { libraryWriter } from "./library";
import { Mp4Writer } from "./mp4";
import { FragmentWriter } from "./mp4-fragments";
import { templateFor } from "./mp4-movie";
import { Target } from "./target";
import { type OutputTrack, type Writer, formatOf } from "./writer";

const FORMATS = { mp4: Mp4OutputFormat, mkv: MkvOutputFormat, webm: WebMOutputFormat };

const holds = (container: Container, { codec }: Format): boolean =>
  new FORMATS[container]().getSupportedCodecs().includes(codec);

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

async function writerFor(
  container: Container,
  isLive: boolean,
  target: Target,
  tracks: OutputTrack[],
): Promise<Writer> {
  if (container === "mp4") {
    const template = await templateFor(tracks);
    return new (isLive ? FragmentWriter : Mp4Writer)(target, template, tracks);
  }
  const stream = new WritableStream<StreamTargetChunk>({
    write: ({ data, position }) => target.write([data], position),
  });
  const format = new FORMATS[container]({ appendOnly: isLive });
  return libraryWriter(new Output({ format, target: new StreamTarget(stream) }), tracks);
}

/** The joined file as it is written. */
export interface Muxer extends Omit<Writer, "finish"> {
  container: Container;
  /** Resolves to the size, once the file is whole and synced. */
  finish(): Promise<number>;
  /** Leaves the target alone from here on. */
  abandon(): void;
}

export async function startMuxer(
  plan: JoinPlan,
  tracks: OutputTrack[],
  warn: Warn,
): Promise<Muxer> {
  const formats = tracks.map(formatOf);
  const container = plan.container ?? containerFor(formats);
  const misfit = formats.find((format) => !holds(container, format));
  if (misfit) {
    const what = `${NAMES[misfit.medium]} in ${misfit.codec.toUpperCase()}`;
    throw cannotJoin(`A .${container} file cannot hold ${what}. Save it as .mkv instead.`);
  }
  const target = new Target(plan.target, plan.isLive);
  const writer = await writerFor(container, plan.isLive, target, tracks);

  function checkFormat(was: Format, { format }: Frame): void {
    if (format.codec !== was.codec) {
      const change = `from ${was.codec.toUpperCase()} to ${format.codec.toUpperCase()}`;
      throw cannotJoin(
        `The ${NAMES[was.medium]} changes ${change} on the way, which one file cannot hold.`,
      );
    }
    if (!decodesAlike(was, format))
      warn("A part has sound with another sample rate or other channels, and may play wrongly.");
  }
  return {
    container,
    write(track, frame, time) {
      checkFormat(formats[track] ?? frame.format, frame);
      return writer.write(track, frame, time);
    },
    close: (track) => writer.close?.(track),
    async finish() {
      await writer.finish();
      return target.finish();
    },
    abandon: () => target.abandon(),
  };
}
