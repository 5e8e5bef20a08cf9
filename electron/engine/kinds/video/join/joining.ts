import { formatClock } from "../../../../../shared/format";
import type { Feed } from "./feed";
import { type Frame, type Medium, NAMES, type Warn } from "./frame";
import { Lane } from "./lane";
import { cannotJoin } from "./messages";
import type { JoinPlan, Joined } from "./model";
import { Reader } from "./reader";
import { Source } from "./source";
import { subtitlesOf } from "./subtitles";
import { Timeline } from "./timeline";
import { startMuxer } from "./write/muxer";

const REPORT_EVERY_BYTES = 1024 * 1024;

/** A medium that a track may have. */
interface Wanted {
  feed: Feed;
  medium: Medium;
  /** How many pieces it is looked for in, before the file is begun without it. */
  patience: number;
}

type Report = (bytes: number) => void;

function wantedOf(feeds: Feed[]): Wanted[] {
  return (["video", "audio"] as const).flatMap((medium) =>
    feeds
      .filter(({ track }) => track.takes === medium || track.takes === "both")
      .map((feed) => ({ feed, medium, patience: feed.track.takes === "both" ? 1 : Infinity })),
  );
}

function bytesRead(readers: Reader[]): number {
  const feeds = new Map<Feed, number>();
  for (const { feed, bytesRead } of readers)
    feeds.set(feed, Math.min(bytesRead, feeds.get(feed) ?? Infinity));
  return [...feeds.values()].reduce((sum, bytes) => sum + bytes, 0);
}

function lanesOf(readers: Reader[], isLive: boolean): Lane[] {
  const startOf = ({ feed }: Reader): number => feed.pieces[0]?.start ?? 0;
  const earliest = Math.min(...readers.map(startOf));
  return readers.map((reader) => new Lane(reader, isLive ? startOf(reader) : earliest));
}

/** Resolves to nothing if a medium turned up after the file was begun without it. */
async function attempt(
  plan: JoinPlan,
  feeds: Feed[],
  wanted: Wanted[],
  source: Source,
  report: Report,
): Promise<Joined | undefined> {
  const warnings = new Set<string>();
  const warn: Warn = (sentence) => void warnings.add(sentence);
  const all = wanted.map((each) => ({
    each,
    reader: new Reader(each.feed, each.medium, source, warn),
  }));
  for (const { each, reader } of all) await reader.load(each.patience);
  if (all.every(({ reader }) => !reader.head)) for (const { reader } of all) await reader.load();

  const found = all.flatMap(({ reader }): { reader: Reader; first: Frame }[] =>
    reader.head ? [{ reader, first: reader.head }] : [],
  );
  if (found.length === 0) throw cannotJoin("The stream has neither picture nor sound.");
  const readers = found.map(({ reader }) => reader);
  const missing = all.filter(({ reader }) => !reader.head);
  let isOutdated = false;
  const searches = missing.map(async ({ each, reader }): Promise<void> => {
    // What fails here fails again in the next attempt, where it is waited for.
    if (!(await reader.load().catch(() => true))) return;
    each.patience = Infinity;
    isOutdated = true;
  });

  const tracks = found.map(({ reader, first }) => ({ ...reader.feed.track, first }));
  const muxer = await startMuxer(plan, tracks, warn);
  const { container } = muxer;
  const lanes = lanesOf(readers, plan.isLive);
  const timeline = new Timeline(lanes, {
    isLive: plan.isLive,
    canHide: container === "mp4" && !plan.isLive,
    warn,
  });
  let unreported = 0;
  for (let next = timeline.next(); next && !isOutdated; next = timeline.next()) {
    const { lane, frame, time } = next;
    const index = lanes.indexOf(lane);
    const writing = muxer.write(index, frame, time);
    if (writing) await writing;
    unreported += frame.data.length;
    if (lane.reader.head) continue;
    if (unreported >= REPORT_EVERY_BYTES) {
      report(bytesRead(readers));
      unreported = 0;
    }
    if (!(await lane.reader.load())) muxer.close?.(index);
  }
  if (!isOutdated) await Promise.all(searches);
  if (isOutdated) {
    muxer.abandon();
    return undefined;
  }

  for (const { each } of missing)
    if (each.feed.track.takes !== "both")
      warn(`A track that should have had ${NAMES[each.medium]} had none.`);
  for (const {
    holes: [first],
    reader,
  } of lanes)
    if (first !== undefined)
      warn(
        `The server's segments lack some ${NAMES[reader.medium]}, first at ${formatClock(first)}.`,
      );
  const subtitles: string[] = [];
  for (const feed of feeds)
    if (feed.track.takes === "subtitles")
      subtitles.push(await subtitlesOf(feed, source, timeline.runs, warn));
  return {
    size: await muxer.finish(),
    container,
    hasVideo: readers.some(({ medium }) => medium === "video"),
    duration: Math.max(...lanes.map((lane) => lane.end)),
    subtitles,
    warnings: [...warnings],
  };
}

/** A file's tracks are fixed at its start. So where sound sets in late, the joining starts over. */
export async function joinTracks(plan: JoinPlan, feeds: Feed[], report: Report): Promise<Joined> {
  const source = new Source(plan.source);
  const wanted = wantedOf(feeds);
  for (;;) {
    const joined = await attempt(plan, feeds, wanted, source, report);
    if (joined) return joined;
  }
}
