import { type ByteRange, RangeSet } from "../../../../../shared/ranges";
import { MiB, SECOND } from "../../../../../shared/units";
import type { PartFile } from "../../../parts/part-file";
import type { Connection } from "./connection";
import type { FileDownload } from "../download";

/** Behind a refusal that is likely to pass, waiting beats reading through more than this. */
const SOFT_DETOUR = 64 * MiB;
/** Reading through this much is a cheap insurance. */
const SHORT_DETOUR = 16 * MiB;
/** A link that worked this recently is taken to work now. */
const RECENT_MS = 2 * SECOND;

/**
 * A link may stop working at any moment, while connections that are open go on. So one connection,
 * the anchor, is kept able to reach every gap, and Sluice finishes whatever one plain stream would.
 */
export class Coverage {
  constructor(
    private readonly download: FileDownload,
    private readonly part: PartFile,
    private readonly size: number,
  ) {}

  /** Whether a connection should read on through stored bytes, until others have the gaps behind them. */
  needsBeyond(connection: Connection): boolean {
    const { source, position, frontier, end } = connection;
    if (connection.isVerifying) return true;
    if (this.#hasOtherSource(connection)) return false;
    const ahead = this.download.openConnections.filter(
      (other) => other.live && other.position > position,
    );
    const reached = new RangeSet([
      ...this.part.received.toArray(),
      ...ahead.map((other): ByteRange => [other.position, other.end]),
    ]);
    const gap = reached.nextMissing(frontier);
    if (gap >= Math.min(this.size, end)) return false;
    if (source.refusal === "soft") return gap - frontier <= SOFT_DETOUR;
    if (source.mayBeSpentSoon && gap - frontier <= SHORT_DETOUR) return true;
    return !source.isReliable || this.#canBeRelieved(connection, gap);
  }

  /** A request into a gap that no anchor lies before runs to the end of the file, and becomes one. */
  widen([start, end]: ByteRange): ByteRange {
    const hasAnchor = this.download.openConnections.some(
      (other) =>
        this.#isAnchorFor(other, start) &&
        this.part.received.nextMissing(other.frontier) === other.frontier,
    );
    return [start, hasAnchor ? end : this.size];
  }

  /** Whether a connection's range could wait for a long time. */
  canSpare(connection: Connection): boolean {
    if (connection.isVerifying) return false;
    if (this.#hasOtherSource(connection)) return true;
    const isAnchored = this.download.openConnections.some(
      (other) => other.live && this.#isAnchorFor(other, connection.frontier),
    );
    return connection.source.isReliable && isAnchored;
  }

  /** Whether a connection can be closed to open another in its place. */
  canReplace(connection: Connection): boolean {
    const { isReliable, mayBeSpentSoon, succeededAt } = connection.source;
    const willWork = isReliable && !mayBeSpentSoon && performance.now() - succeededAt < RECENT_MS;
    return willWork || this.canSpare(connection);
  }

  #isAnchorFor({ frontier, end }: Connection, position: number): boolean {
    return frontier < position && end >= this.size;
  }

  #hasOtherSource({ source }: Connection): boolean {
    return this.download.sources.some(
      (other) => other !== source && other.isTrusted && other.isReliable,
    );
  }

  /** Relief needs a request that is under way, or room for one. A link that has just worked will again. */
  #canBeRelieved({ source }: Connection, gap: number): boolean {
    const open = this.download.openConnections;
    if (open.some(({ live, start }) => !live && start === gap))
      return source.succeededAt < performance.now() - RECENT_MS;
    return open.length < this.download.maxConnections && this.download.roomAt(source) > 0;
  }
}
