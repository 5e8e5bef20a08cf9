import { setTimeout as sleep } from "node:timers/promises";
import { SluiceError } from "../../../../../shared/problems";
import type { ByteRange } from "../../../../../shared/ranges";
import { KiB, MiB, SECOND } from "../../../../../shared/units";
import { untilAborted } from "../../../concurrency";
import {
  type Body,
  type Facts,
  type OpenRequest,
  type RemoteFile,
  unplaced,
} from "../../../protocols/protocol";
import type { Identity, Validator } from "../../../store/details";
import type { DownloadRecord } from "../../../store/record";
import type { Services } from "../../job";
import { linkOf } from "../../link";
import { PageGuard } from "../pages/guard";
import { type Look, type Rejection, isWebPage, pageRejection } from "../pages/look";
import { postOf } from "../post";
import {
  type Judgement,
  isElsewhere,
  isUnfamiliar,
  judge,
  learn,
  review,
  withoutValidators,
} from "./evidence";
import { SAMPLE_BYTES } from "./samples";

/** Positions count from the start of what is downloaded. */
export type Fetched = Body & Look & { isWebPage: boolean };
export type Judged = Fetched & Judgement & { isUnfamiliar: boolean };
/** The server has another version. `body` is that, where it could not be asked for again cheaply. */
export type Change = { kind: "changed"; isRange: boolean; body?: Fetched };

type Ask = Pick<OpenRequest, "signal" | "patienceMs" | "closesSocket">;

export interface Rules {
  /** Where in the remote file the download starts. */
  offset: number;
  signal: AbortSignal;
  hasHash(): boolean;
  /** For a record that is in the queue. */
  saveDurably?(this: void): Promise<void>;
}

/** The most that one request may ask for, as a server refuses more; 0 asks for no range at all. */
const RANGE_LIMITS = [Infinity, 8 * MiB, MiB, 128 * KiB, 0];
/** A short request that is silent for this long has failed. */
export const PATIENCE_MS = 10 * SECOND;
/** These span more than a second, in which a validator that follows the clock must move again. */
const LOOK_DELAYS_MS = [50, 0, 0, 0, 300, 300, 300, 300, 300, 300, 300, 300];
const FAILED_LOOKS = 3;
/** On a slow server, a change that nothing has contradicted by then is believed. */
const LONGEST_REVIEW_MS = 20 * SECOND;

/** One link to a file, whose replies are held to one version of it. */
export class PinnedFile {
  readonly remote: RemoteFile;
  identity: Identity | null;
  rangeLimit = Infinity;
  hasSentRanges: boolean;
  sendsWrongRanges = false;
  latencyMs = 0;
  #review: Promise<Change | Rejection | undefined> | undefined;

  constructor(
    { protocols }: Services,
    private readonly record: DownloadRecord,
    readonly url: string,
    private readonly rules: Rules,
  ) {
    const { identity } = record.detail;
    const isResuming = identity?.link === url && record.chunks.length > 0 && !record.refuted;
    const own = url === record.url && {
      session: record.secrets.session,
      post: postOf(record, rules.saveDurably ?? (async () => {})),
    };
    this.remote = protocols.locate(Object.assign(linkOf(record, url), own, { isResuming }));
    this.identity = identity && identity.link !== url ? withoutValidators(identity, url) : identity;
    this.hasSentRanges = isResuming && record.resumable;
  }

  get host(): string {
    return this.remote.host;
  }

  /** Asks for less from now on; false when there is nothing less to ask for. */
  lowerRangeLimit(): boolean {
    const lower = RANGE_LIMITS.find((limit) => limit < this.rangeLimit);
    this.rangeLimit = lower ?? this.rangeLimit;
    return lower !== undefined;
  }

  distrustRanges(): void {
    this.sendsWrongRanges = true;
    this.rangeLimit = 0;
  }

  /** Holds replies to another version from now on, or to the next one seen. */
  pin(identity: Identity | null): void {
    this.identity = identity;
    this.#review = undefined;
  }

  /** A reply's bytes are taken, so what it told is remembered. */
  accept({ facts, evidence }: Judged): void {
    if (this.identity && evidence !== "moved") this.identity = learn(this.identity, facts);
  }

  /** Asks for a range, or the whole, of whatever version is there. A page is never the file. */
  async fetch(
    range: ByteRange | undefined,
    ask: Ask,
    isConditional = false,
  ): Promise<Fetched | Rejection> {
    const known = this.identity;
    const asked = range && this.rangeLimit > 0 ? this.#inRemoteFile(range) : undefined;
    const request = Object.assign({}, ask, {
      range: asked,
      expected: expectedOf(known, isConditional),
    });
    const first = await this.remote.open(request);
    if (first.kind === "refusal") return first;
    const pages = new PageGuard(this.record, this.url, known);
    let answer = first;
    let fetched: Fetched | undefined;
    try {
      let look = await pages.look(first);
      const found = look && (await pages.wayPast(first, look, this.remote, request));
      if (found?.kind === "refusal") return found;
      if (found) {
        first.stream.cancel();
        look = await pages.look((answer = found));
      }
      const { facts, isRange, start, end } = answer;
      const { host } = facts.url;
      const hasKnownSize = pages.hasKnownSize(answer);
      if (
        look &&
        !hasKnownSize &&
        (await pages.isStandIn(answer, look, this.hasSentRanges, !!ask.closesSocket))
      ) {
        first.avoid();
        return pageRejection(host, `${host} sent a web page or a message instead of the file.`);
      }
      const isRecoded = known !== null && known.encoding !== facts.encoding && !hasKnownSize;
      if (isRange && (end > (facts.size ?? known?.size ?? 0) || isRecoded)) return unplaced(host);
      if (answer !== first) answer.prefer();
      if (answer.isPosted) Object.assign(this, { rangeLimit: 0, hasSentRanges: false });
      this.hasSentRanges ||= isRange;
      this.latencyMs = Math.min(this.latencyMs || Infinity, answer.latencyMs);
      const { offset } = this.rules;
      return (fetched = Object.assign({}, answer, {
        start: start - offset,
        end: end - offset,
        content: look?.content ?? null,
        text: look?.text ?? "",
        isWebPage: !!look && isWebPage(answer, look),
      }));
    } finally {
      if (!fetched) answer.stream.cancel();
    }
  }

  /** As `fetch`, and judged before a byte is used. No change is believed of one reply alone. */
  async open(range: ByteRange | undefined, ask: Ask): Promise<Judged | Change | Rejection> {
    for (;;) {
      const first = await this.fetch(range, ask, true);
      const size = this.identity?.size;
      const isPastOtherEnd = first.kind === "refusal" && !!size && (first.size ?? size) !== size;
      const answer = isPastOtherEnd ? await this.#look() : first;
      if (answer.kind === "refusal") return answer;
      const known = this.identity;
      if (!known) return { ...answer, verdict: "same", evidence: "none", isUnfamiliar: false };
      // A reply with the whole file is compared with every stored byte, so its validators need no review.
      const judgement = judge(known, answer.facts, this.rules.hasHash() || !answer.isRange);
      if (judgement.verdict !== "changed" && (judgement.evidence !== "moved" || !answer.isRange)) {
        return first.kind === "refusal"
          ? first
          : { ...answer, ...judgement, isUnfamiliar: isUnfamiliar(known, answer.facts) };
      }
      if (!this.hasSentRanges)
        return { kind: "changed", isRange: false, body: isPastOtherEnd ? undefined : answer };
      answer.stream.cancel();
      // A target may have turned into a placeholder while its link works, or the link have led to a stale mirror.
      const hasOtherWay = judgement.evidence !== "moved" || isElsewhere(known, answer.facts);
      if (hasOtherWay && this.remote.session?.target) answer.avoid();
      const result = await untilAborted(
        this.#review ?? this.#startReview(known, answer.facts),
        ask.signal,
      );
      if (result) return result;
    }
  }

  explain({ problem: { code, message, ...particulars }, reason, detail }: Rejection): SluiceError {
    const hasWorked = this.record.detail.identity?.link === this.url && reason !== "bot-check";
    return hasWorked && (code === "not-found" || code === "link-refused")
      ? new SluiceError("link-expired", `The link has expired ${detail}.`)
      : new SluiceError(code, message, particulars);
  }

  #inRemoteFile([start, end]: ByteRange): ByteRange {
    const limited = Math.min(end, start + this.rangeLimit) + this.rules.offset;
    const isOpen = this.rangeLimit === Infinity && limited === this.identity?.size;
    return [start + this.rules.offset, isOpen ? Infinity : limited];
  }

  async #look(): Promise<Fetched | Rejection> {
    const { offset, signal } = this.rules;
    const answer = await this.fetch([-offset, SAMPLE_BYTES - offset], {
      signal,
      patienceMs: PATIENCE_MS + 2 * this.latencyMs,
      closesSocket: true,
    });
    if (answer.kind === "body") answer.stream.cancel();
    return answer;
  }

  #startReview(known: Identity, first: Facts): Promise<Change | Rejection | undefined> {
    const started: Promise<Change | Rejection | undefined> = this.#lookAgain(
      known,
      first,
      () => this.#review === started,
    ).finally(() => {
      if (this.#review === started) this.#review = undefined;
    });
    return (this.#review = started);
  }

  /** Asks until the table has decided. Undefined means that the request is worth making again. */
  async #lookAgain(
    known: Identity,
    first: Facts,
    isCurrent: () => boolean,
  ): Promise<Change | Rejection | undefined> {
    const later: Facts[] = [];
    for (let failures = 0, overAt = performance.now() + LONGEST_REVIEW_MS; ;) {
      await sleep((LOOK_DELAYS_MS[later.length] ?? 0) + 200 * failures, undefined, {
        signal: this.rules.signal,
      });
      const answer = await this.#look().catch((error: unknown) => {
        if (failures + 1 >= FAILED_LOOKS || !(error instanceof SluiceError)) throw error;
        return undefined;
      });
      if (!isCurrent()) return undefined;
      if (answer?.kind !== "body") {
        if (++failures < FAILED_LOOKS) continue;
        return answer;
      }
      failures = 0;
      const result = review(known, first, [...later, answer.facts]);
      later.push(answer.facts);
      if (result.finding === "undecided" && performance.now() < overAt) continue;
      if (result.finding === "odd") return unplaced(first.url.host);
      if (result.finding === "noise") this.identity = result.identity;
      else if (judge(known, first, this.rules.hasHash()).verdict === "changed")
        return { kind: "changed", isRange: answer.isRange };
      else {
        this.identity = withoutValidators(known, this.url);
        this.record.detail.overruled = true;
      }
      this.record.detail.doubted = true;
      return undefined;
    }
  }
}

/** A reply to a condition may leave out what a first one must tell, such as the coding (RFC 9110, 15.3.7). */
function expectedOf(known: Identity | null, isConditional: boolean): OpenRequest["expected"] {
  if (!known) return undefined;
  const only = ({ values }: Validator): string | null =>
    (isConditional && known.server !== "" && values.length === 1 && values[0]) || null;
  return {
    size: known.size,
    tag: only(known.tag),
    modified: Date.parse(only(known.date) ?? "") || null,
  };
}
