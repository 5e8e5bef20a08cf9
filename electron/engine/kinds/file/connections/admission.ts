import type { SluiceError } from "../../../../../shared/problems";
import { HostHeld } from "../../../net/errors";
import type { PartFile } from "../../../parts/part-file";
import { unplaced } from "../../../protocols/protocol";
import type { FileDownload } from "../download";
import type { Judged } from "../identity/pinned-file";
import type { Rejection } from "../pages/look";
import type { Source } from "../source";
import { type Connection, LONGEST_SILENCE_MS } from "./connection";

const MIRROR_FAILURES = 4;

/** Makes the requests of further connections, and learns from those that come to nothing. */
export class Admission {
  /** Why the last connection ended, if it failed. */
  lastError: SluiceError | undefined;

  constructor(
    private readonly download: FileDownload,
    private readonly lead: Source,
    private readonly part: PartFile,
  ) {}

  /** The connection's body, if it may be written. */
  async request(connection: Connection): Promise<Judged | "changed" | undefined> {
    const { job, audit, detail } = this.download;
    const { source, start, end, signal, askedAt, isBackup } = connection;
    const wantsWhole = isBackup && (source.refusal === "hard" || end === Infinity);
    const answer = await source.open(wantsWhole ? undefined : [start, end], {
      signal,
      patienceMs: LONGEST_SILENCE_MS,
    });
    if (answer.kind === "refusal") return this.#onRejection(connection, answer);
    if (answer.kind === "changed") {
      answer.body?.stream.cancel();
      // A placeholder from a spent link must not end a stream that is working.
      return answer.isRange ? "changed" : this.#onRejection(connection, unplaced(source.host));
    }
    let isAdmitted = false;
    try {
      if (answer.isRange === wantsWhole || answer.start > start || answer.end <= start)
        return this.#onRejection(connection, unplaced(source.host));
      if (wantsWhole) connection.verifies = detail.doubted = true;
      else if (answer.verdict !== "same" && !(await audit.admits(source, this.part, answer, false)))
        return "changed";
      signal.throwIfAborted();
      isAdmitted = true;
    } finally {
      if (!isAdmitted) answer.stream.cancel();
    }
    if (answer.prefer()) job.note("Link renewed.");
    if (wantsWhole) return answer;
    source.accept(answer);
    if (source === this.download.lead) detail.identity = source.identity;
    job.record.resumable = true;
    source.succeeded(askedAt);
    return answer;
  }

  /** A connection has failed without bringing anything. */
  onFailure({ source, askedAt, live }: Connection, error: SluiceError): void {
    const isCrowd = !live && this.#isServing(source);
    if (isCrowd && !(error instanceof HostHeld)) this.#stepDown(source);
    source.failed(askedAt, "soft", isCrowd);
    this.#onSetback(source, error);
  }

  #onRejection({ source, askedAt }: Connection, rejection: Rejection): undefined {
    const { reason } = rejection;
    const isCrowd = (reason === "busy" || reason === "forbidden") && this.#stepDown(source);
    source.failed(
      askedAt,
      reason === "busy" || reason === "failed" || reason === "unavailable" ? "soft" : "hard",
      isCrowd,
    );
    this.#onSetback(source, source.explain(rejection));
    return undefined;
  }

  #stepDown({ host }: Source): boolean {
    const { job, connections } = this.download;
    const limit = job.services.hosts.stepDown(host);
    const isSettled = [...connections].filter(({ live }) => !live).length <= 1;
    if (limit && isSettled)
      job.note(`The server allows ${limit} connection${limit === 1 ? "" : "s"}.`);
    return limit !== undefined;
  }

  #onSetback(source: Source, error: SluiceError): void {
    this.lastError = error;
    const isIdleMirror = source !== this.lead && source.isTrusted && !this.#isServing(source);
    if (isIdleMirror && source.failures >= MIRROR_FAILURES)
      this.download.drop(source, error.message);
  }

  #isServing(source: Source): boolean {
    return this.download.openConnections.some((other) => other.source === source && other.live);
  }
}
