import { setTimeout as sleep } from "node:timers/promises";
import { SluiceError } from "../../../../shared/problems";
import type { ByteRange } from "../../../../shared/ranges";
import { MiB, SECOND } from "../../../../shared/units";
import type { CancelSignal } from "../../cancellation";
import { wentSilent } from "../../net/errors";
import type { PartFile } from "../../parts/part-file";
import { unplaced } from "../../protocols/protocol";
import { LONGEST_SILENCE_MS } from "./connections/connection";
import type { FileDownload } from "./download";
import { hedged } from "./hedge";
import { isElsewhere } from "./identity/evidence";
import type { Change, Fetched, Judged } from "./identity/pinned-file";
import { SAMPLE_BYTES } from "./identity/samples";
import { begin, follow, noteChange } from "./identity/versions";
import type { Rejection } from "./pages/look";
import type { Source } from "./source";

/** How often a server that has sent ranges before may pass over one before that is believed. */
const RANGE_MISSES = 5;
/** It is given about as long to send one again as reading through the stored bytes would take. */
const RANGE_WAIT = { bytesPerSecond: 4 * MiB, longestMs: 8 * SECOND };
const CROWD_TRIES = 3;
const DETOURS = 4;

export interface Opening {
  source: Source;
  body: Fetched;
  /** The first missing byte that the body brings. */
  from: number;
  /** Nothing vouches for the stored bytes but comparing them all with this body. */
  verifies?: boolean;
}

export interface Circumstances {
  /** How long the server may take to answer. */
  deadlineMs: number;
  /** Another source has a passing problem, so this one is not worth a detour or the stored bytes. */
  leadMayReturn: boolean;
}

/**
 * Gets a download's first connection, which is also the one that decides: what the file is, whether
 * the stored bytes belong to it, and how its server must be asked. Throws when it cannot.
 */
export class Opener {
  #overlaps = true;
  #differences = 0;
  #misses = 0;
  #crowdTries = 0;
  #refusedAt = Infinity;
  #firstRefusal: Rejection | undefined;

  constructor(
    private readonly download: FileDownload,
    private readonly source: Source,
    private readonly circumstances: Circumstances,
  ) {}

  async open(): Promise<Opening> {
    const { source } = this;
    const { services, signal } = this.download.job;
    for (;;) {
      const { range, from } = this.#nextRequest();
      const answer = await services.hosts.inTurn(source.host, signal, this.#refusedAt, () =>
        hedged((own) => this.#ask(range, from, own), signal, this.circumstances.deadlineMs),
      );
      if (!answer) throw wentSilent(source.remote.detour ?? source.host);
      if (answer.kind === "refusal") {
        await this.#adjustTo(answer);
        continue;
      }
      const body = answer.kind === "body" ? answer : answer.body;
      if (this.#refusedAt < Infinity)
        services.hosts.stepDown(body?.facts.url.host ?? source.host, this.#refusedAt);
      let opening: Opening | undefined;
      try {
        await services.batching.replyTurn();
        signal.throwIfAborted();
        opening = await this.#consider(answer, range[0], from);
      } finally {
        if (!opening) body?.stream.cancel();
      }
      if (opening) return opening;
    }
  }

  /** The part file, if it holds bytes that may be the file's. */
  get #stored(): PartFile | undefined {
    const { part, job } = this.download;
    return part?.received.size && !job.record.refuted ? part : undefined;
  }

  /**
   * The request runs to the end of the file, in case no other is let in. A resumed one starts a
   * little early: those bytes are a sample that costs no request.
   */
  #nextRequest(): { range: ByteRange; from: number } {
    const part = this.#stored;
    const size = this.download.size ?? Infinity;
    if (!part) return { range: [0, this.download.target.stretch ? size : Infinity], from: 0 };
    const [start] = part.received.gaps(0, size).find(([gapStart]) => gapStart > 0) ?? [0];
    const before = part.received.gaps(Math.max(0, start - SAMPLE_BYTES), start).at(-1)?.[1];
    const early = this.#overlaps ? (before ?? Math.max(0, start - SAMPLE_BYTES)) : start;
    return { range: [early, size], from: start };
  }

  /** A reply counts as having come once the bytes that are to be compared have. */
  async #ask(
    range: ByteRange,
    from: number,
    signal: CancelSignal,
  ): Promise<Fetched | Judged | Change | Rejection> {
    const ask = { signal, patienceMs: LONGEST_SILENCE_MS };
    const part = this.#stored;
    if (!part && !this.download.target.stretch) return this.source.fetch(range, ask);
    const answer = await this.source.open(range, ask);
    if (part && answer.kind === "body") await overlapOf(part, answer, from);
    return answer;
  }

  /** Changes how the next request is made, or throws when no way is left. */
  async #adjustTo(rejection: Rejection): Promise<void> {
    const { source } = this;
    const { reason, host, size } = rejection;
    const { services, stats } = this.download.job;
    const { hosts } = services;
    if (reason === "unplaced") return this.#missed();
    const others = hosts.openTo(host);
    if (reason === "busy" || reason === "forbidden") this.download.job.onTurnedAway();
    const tries = hosts.hasLimit(host) ? 3 * CROWD_TRIES : CROWD_TRIES;
    const mayBeCrowd =
      (reason === "busy" || reason === "forbidden") && others > 0 && this.#crowdTries++ < tries;
    this.#refusedAt = mayBeCrowd ? others : Infinity;
    // "Forbidden" may as well mean this link, so it counts against the host only if a later try gets in.
    if (mayBeCrowd && reason === "busy") hosts.stepDown(host);
    if (mayBeCrowd) return;
    this.#firstRefusal ??= rejection;
    if (size === 0 && source.rangeLimit > 0) return void (source.rangeLimit = 0);
    const mayBeTheRange =
      reason === "range-refused" ||
      reason === "forbidden" ||
      (reason === "failed" && stats.failures > 0);
    if (reason === "range-refused" && (await this.#waitsForRanges())) return;
    if (mayBeTheRange && source.lowerRangeLimit()) return;
    if (mayBeTheRange) source.rangeLimit = Infinity;
    throw source.explain(mayBeTheRange ? this.#firstRefusal : rejection);
  }

  /** Whether a server that has sent ranges gets another try, after a wait. */
  async #waitsForRanges(): Promise<boolean> {
    const { job, workspace } = this.download;
    const isLikely =
      this.#stored &&
      job.record.resumable &&
      this.source.hasSentRanges &&
      this.source.rangeLimit > 0;
    if (!isLikely || this.#misses >= RANGE_MISSES) return false;
    const worthMs = Math.min(
      RANGE_WAIT.longestMs,
      (workspace.heldBytes / RANGE_WAIT.bytesPerSecond) * SECOND,
    );
    await sleep(worthMs / 2 ** (RANGE_MISSES - this.#misses++), undefined, { signal: job.signal });
    return true;
  }

  async #missed(): Promise<undefined> {
    const { source } = this;
    if (source.rangeLimit === 0) throw source.explain(unplaced(source.host));
    if (await this.#waitsForRanges()) return;
    source.rangeLimit = 0;
    this.download.job.note(
      "The server's ranges cannot be placed, so the file comes in one stream.",
    );
  }

  /** Undefined means that another request is needed. */
  async #consider(
    answer: Fetched | Judged | Change,
    askedAt: number,
    from: number,
  ): Promise<Opening | undefined> {
    const { download, source } = this;
    if (answer.kind === "changed") return this.#changed(answer.body);
    if (download.target.stretch && !answer.isRange && answer.start !== 0)
      throw new SluiceError("ranges-unsupported", `${source.host} no longer sends parts of files.`);
    const part = this.#stored;
    if (part && "verdict" in answer)
      return answer.isRange
        ? this.#resume(part, answer, askedAt, from)
        : this.#readThrough(part, answer, askedAt);
    if ("verdict" in answer) source.accept(answer);
    return this.#begin(answer);
  }

  async #begin(body: Fetched): Promise<Opening | undefined> {
    if (body.start > 0 || (body.isRange && body.end <= 0)) return this.#missed();
    await begin(this.download, this.source, body);
    return { source: this.source, body, from: 0 };
  }

  async #changed(whole?: Fetched): Promise<Opening | undefined> {
    const { download, source } = this;
    if (this.circumstances.leadMayReturn && source !== download.lead)
      throw new SluiceError(
        "different-file",
        `${source.host} has a different file than the one begun.`,
      );
    noteChange(download, source);
    return whole && this.#begin(whole);
  }

  /** The whole file came where a range was wanted. Stored bytes are compared as it passes them. */
  async #readThrough(part: PartFile, body: Judged, askedAt: number): Promise<Opening | undefined> {
    const { download, source } = this;
    const { record } = download.job;
    const isLead = source === download.lead;
    if (source.rangeLimit > 0 && source.hasSentRanges) body.stream.cancel();
    if (await this.#waitsForRanges()) return undefined;
    if (body.stream.isCancelled) return void (source.hasSentRanges = false);
    if (!isLead && this.circumstances.leadMayReturn)
      throw new SluiceError("ranges-unsupported", `${source.host} cannot resume the file.`);
    const fresh = await overlapOf(part, body, Infinity);
    const differs = !(await holds(part, 0, fresh)) || outgrows(part, body);
    // Without a length, the whole file cannot be told from the rest of it sent without a label.
    const mayBeTheRest = body.facts.size === null && askedAt > 0 && source.rangeLimit > 0;
    if (mayBeTheRest && (differs || (await holds(part, askedAt, fresh)))) return this.#missed();
    if (differs) return this.#changed(body);
    source.accept(body);
    // Further connections go on asking, in case ranges come back.
    if (record.resumable && isLead && !source.sendsWrongRanges)
      Object.assign(source, { rangeLimit: Infinity, hasSentRanges: true });
    record.resumable = false;
    download.detail.doubted ||= body.verdict !== "same";
    follow(download, source, body, isLead);
    return { source, body, from: part.received.nextMissing(0), verifies: download.detail.doubted };
  }

  async #resume(
    part: PartFile,
    body: Judged,
    askedAt: number,
    from: number,
  ): Promise<Opening | undefined> {
    const { download, source } = this;
    const { audit, detail } = download;
    if (body.start > from) return this.#missed();
    const fresh = await overlapOf(part, body, from);
    if (!(await holds(part, body.start, fresh)) || outgrows(part, body)) {
      if (askedAt > 0 && (await holds(part, 0, fresh))) return void source.distrustRanges();
      // The link may have led to a stale mirror while the server that the bytes came from had a hiccup.
      const isDetour =
        source === download.lead && !!detail.identity && isElsewhere(detail.identity, body.facts);
      if (++this.#differences > (isDetour ? DETOURS : 1)) return this.#changed();
      body.stream.cancel();
      if (isDetour) body.avoid();
      return sleep(isDetour ? 200 * this.#differences : 0, undefined, {
        signal: download.job.signal,
      });
    }
    const isProved = body.verdict === "same" && (source.isTrusted || !detail.doubted);
    if (!isProved && !(await audit.admits(source, part, body, !source.isTrusted)))
      return this.#changed();
    source.accept(body);
    follow(download, source, body, true);
    if (from < body.end) return { source, body, from };
    if (!this.#overlaps) return this.#missed();
    return void (this.#overlaps = false);
  }
}

/** A body's first bytes, as far as stored ones lie in their place and, for a range, up to `until`. */
function overlapOf(
  part: PartFile,
  { start, end, isRange, stream }: Fetched,
  until: number,
): Promise<Buffer> {
  const last = Math.min(
    end,
    isRange ? until : Infinity,
    start + SAMPLE_BYTES,
    part.written.nextMissing(start),
  );
  return stream.peek(Math.max(0, last - start));
}

/** Whether more is stored than a body says that the file has. */
const outgrows = ({ received }: PartFile, { facts }: Fetched): boolean =>
  received.nextPresent(facts.size ?? Infinity) < Infinity;

const holds = async (part: PartFile, position: number, bytes: Buffer): Promise<boolean> =>
  bytes.length === 0 ||
  (part.written.nextMissing(position) >= position + bytes.length &&
    bytes.equals(await part.read([position, position + bytes.length])));
