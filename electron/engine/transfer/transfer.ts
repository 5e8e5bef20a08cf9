import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { SluiceError, recoveryFor } from "../../../shared/problems";
import { type ByteRange, totalLength } from "../../../shared/ranges";
import { MINUTE, MiB, SECOND } from "../../../shared/units";
import { backoff } from "../backoff";
import type { PartFile } from "../disk/part-file";
import { HostFull, HostHeld } from "../http/errors";
import { READ_AHEAD, Reply } from "../http/reply";
import { VersionChanged } from "../remote/identity";
import { RemoteReader } from "../remote/reader";
import { PATIENCE_MS } from "../remote/source";
import { Audit, SamplesDiffer } from "./audit";
import type { Job } from "./job";
import { Outvoted, drop, isDropped } from "./mirrors";
import { Opener, type OpenerContext, type Opening } from "./opener";
import { Supplier } from "./supplier";
import { Swarm } from "./swarm";
import { Versions } from "./versions";
import type { Workspace } from "./workspace";

/** After so many failures in a row, or so long, the download frees its slot and waits in the queue. */
const QUICK_RETRIES = 5;
const QUICK_RETRY_MS = 8 * SECOND;
/** A page or a refusal from a link that has worked may be one node's hiccup. */
const SECOND_CHANCES = 2;
/** More than this is fetched by the usual connections, which wait for the disk. */
const MOST_BY_READER = 32 * MiB;

/** Brings every byte of one version of a file into the part file. */
export class Transfer {
  readonly #context: OpenerContext;
  readonly #job: Job;
  /** Mirrors that were dropped on suspicion, and get their turn should the lead be the liar. */
  readonly #benched: Supplier[] = [];
  readonly #staysInMemory: () => boolean;
  #suspectsChange = false;

  constructor(job: Job, workspace: Workspace, staysInMemory: () => boolean) {
    const { record, services } = job;
    const audit = new Audit(job);
    this.#job = job;
    this.#staysInMemory = staysInMemory;
    this.#context = { job, workspace, audit, versions: new Versions(job, workspace, audit) };
    job.suppliers = [record.url, ...record.mirrors].map(
      (url) => new Supplier(services.network, record, url),
    );
    audit.begin(record.chunks);
  }

  /** Resolves to the part file, or to the reply that holds all of a small file. */
  async fetchAll(): Promise<PartFile | Reply> {
    const job = this.#job;
    const { workspace } = this.#context;
    job.recordProgress();
    for (let failures = 0, failingSince = 0; ;) {
      job.signal.throwIfAborted();
      if (job.part && workspace.isComplete && (await this.#passesAudit(job.part))) return job.part;
      job.onStep(null, 0);
      const outcome = await this.#attempt(failures === 0 && job.tally.strikes === 0).catch(
        (fatal: unknown) => {
          job.recordProgress();
          throw fatal;
        },
      );
      if (outcome instanceof Reply) return outcome;
      if (job.recordProgress() || !outcome) failures = 0;
      else {
        if (failures++ === 0) failingSince = performance.now();
        const isOverdue = performance.now() - failingSince > QUICK_RETRY_MS || job.timeLeft <= 0;
        if (isOverdue || !mayRetry(outcome, failures)) throw outcome;
        await sleep(backoff(failures, 100, 2 * SECOND), undefined, { signal: job.signal });
      }
    }
  }

  /** Fetches damaged ranges again, from other suppliers than those that sent them. */
  async repair(ranges: readonly ByteRange[]): Promise<void> {
    const job = this.#job;
    this.#dropSendersOf(ranges, "It sent damaged pieces.");
    await this.#context.workspace.forget(ranges);
    const { part, signal, maxConnections: width } = job;
    const supplier = job.suppliers.find(({ isTrusted }) => isTrusted);
    if (!part || !supplier || totalLength(ranges) > MOST_BY_READER) return;
    try {
      await new RemoteReader(supplier, { signal, width, attempts: 1 }).fetch(
        ranges,
        (position, bytes) => {
          if (part.put(position, bytes) > 0)
            supplier.delivered.add(position, position + bytes.length);
        },
      );
    } catch (error) {
      // What is still missing goes the usual way, which knows what to do about each failure.
      if (!(error instanceof SluiceError || error instanceof VersionChanged)) throw error;
    }
  }

  /** After a wrong checksum: gives up what mirrors sent, or else the lead. False when there is no other. */
  async tryOtherSources(): Promise<boolean> {
    const job = this.#job;
    const senders = job.suppliers.filter(
      (supplier) => supplier.delivered.size > 0 && !isDropped(job, supplier),
    );
    const mirrors = senders.filter(({ url }) => url !== job.record.identity?.from);
    const reason = "The checksum did not match with its bytes in the file.";
    if (mirrors.length > 0) {
      for (const mirror of mirrors) {
        drop(job, mirror, reason);
        this.#benched.push(mirror);
      }
      await this.#context.workspace.forget(mirrors.flatMap(({ delivered }) => delivered.toArray()));
      return true;
    }
    const [lead] = senders;
    const next = this.#benched.shift();
    if (!lead || !next) return false;
    drop(job, lead, reason);
    job.tally.dropped.delete(next.url);
    await this.#context.versions.startOver(
      "The checksum did not match, so another source is tried.",
    );
    return true;
  }

  #dropSendersOf(ranges: readonly ByteRange[], reason: string): void {
    const job = this.#job;
    for (const supplier of job.suppliers.toReversed()) {
      const hasSent = ranges.some(([start, end]) => supplier.delivered.nextPresent(start) < end);
      const isLast = job.suppliers.every((other) => other === supplier || isDropped(job, other));
      if (hasSent && !isLast) drop(job, supplier, reason);
      for (const [start, end] of ranges) supplier.delivered.delete(start, end);
    }
  }

  /** One opening and the connections that follow it. Returns a small file, or why they ended early. */
  async #attempt(isFirstTry: boolean): Promise<Reply | SluiceError | undefined> {
    const { workspace, versions } = this.#context;
    const opening = await this.#open(isFirstTry);
    if (opening instanceof SluiceError) return opening;
    const { body, supplier } = opening;
    try {
      if (await this.#hasArrivedWhole(opening)) return body.reply;
      const swarm = new Swarm(this.#context, opening, await workspace.prepare());
      await swarm.run();
      await this.#job.part?.flush();
      if (swarm.tainted.length > 0) await workspace.forget(swarm.tainted);
      if (workspace.isComplete) return undefined;
      return (
        swarm.lastError ??
        new SluiceError("bad-reply", `${supplier.host} sent only part of the file.`)
      );
    } catch (error) {
      if (error instanceof VersionChanged) this.#suspectsChange = true;
      else if (error instanceof SamplesDiffer) await versions.changed(supplier);
      else if (error instanceof Outvoted)
        await versions.startOver(
          "The mirrors agree on another file, so the download started again.",
        );
      else throw error;
      await this.#job.part?.flush();
      // Without stored bytes nothing is compared, so a file that always differs must be counted here.
      if (this.#suspectsChange && workspace.heldBytes === 0) await versions.changed(supplier);
      return undefined;
    } finally {
      body.reply.cancel();
    }
  }

  /** A small file is often all there with its head, and needs none of the machinery for large ones. */
  async #hasArrivedWhole({ body }: Opening): Promise<boolean> {
    const { services, part, record } = this.#job;
    const isWhole = body.start === 0 && body.end === body.seen.size && body.end <= READ_AHEAD;
    const isLimited = services.limiter.limitOf(this.#context.workspace.valve) > 0;
    if (!isWhole || isLimited || part || record.member || !this.#staysInMemory()) return false;
    if (!body.reply.isComplete) await nextTurn();
    return body.reply.isComplete && body.reply.heldBytes === body.end;
  }

  /** Tries each source in turn. The first one's error speaks for all, unless another may yet work. */
  async #open(isFirstTry: boolean): Promise<Opening | SluiceError> {
    const job = this.#job;
    const isLead = ({ url }: Supplier): number => Number(url === job.record.identity?.from);
    const usable = job.suppliers.filter((supplier) => !isDropped(job, supplier));
    const errors: SluiceError[] = [];
    for (const supplier of (usable.length > 0 ? usable : job.suppliers).toSorted(
      (a, b) => isLead(b) - isLead(a),
    )) {
      supplier.patienceMs = this.#openingPatience();
      try {
        const opening = await new Opener(this.#context, supplier, {
          suspectsChange: this.#suspectsChange,
          leadMayReturn: errors.some(mayPass),
        }).open();
        this.#suspectsChange = false;
        return opening;
      } catch (error) {
        job.signal.throwIfAborted();
        if (!(error instanceof SluiceError)) throw error;
        supplier.isTrusted = false;
        errors.push(error);
        // Waiting behind other downloads is no lack of progress.
        if (error instanceof HostFull) job.tally.progressAt = Date.now();
        // One hiccup does not hand the lead to a mirror that nothing vouches for yet.
        if (isFirstTry && mayRetry(error, 1) && error.code !== "connection-lost") break;
      } finally {
        supplier.patienceMs = PATIENCE_MS;
      }
    }
    const error = errors.find(mayPass) ?? errors[0];
    return error ?? new SluiceError("internal", "The download has no link.");
  }

  /** Now and then a server gets longer, in case it is preparing the file and not dead. */
  #openingPatience(): number {
    const { record, tally, timeLeft } = this.#job;
    const isLenient = tally.strikes % (record.identity ? 4 : 2) === (record.identity ? 3 : 1);
    return Math.max(SECOND, Math.min(isLenient ? MINUTE : PATIENCE_MS, timeLeft));
  }

  /** False when bytes had to be given up. */
  async #passesAudit(part: PartFile): Promise<boolean> {
    const job = this.#job;
    const { audit, workspace, versions } = this.#context;
    const lead =
      job.suppliers.find(({ url }) => url === job.record.identity?.from) ?? job.suppliers[0];
    await part.flush();
    const hasEchoes = await audit.hasEchoes(part);
    if (!lead || !(hasEchoes || audit.isDue)) return true;
    const finding = await audit.sampleAll(lead, part);
    if (finding.kind === "unknown")
      job.note("The link gave no samples to compare the finished file with.");
    if (finding.kind !== "differs") return true;
    const liars = job.suppliers.filter(
      (supplier) =>
        supplier !== lead &&
        finding.ranges.some(([start, end]) => supplier.delivered.nextPresent(start) < end),
    );
    // Ranges would fail in the same way again, so the next try is the one stream.
    if (hasEchoes && liars.length === 0) job.tally.changes ||= 1;
    if (liars.length === 0) await versions.changed(lead);
    for (const liar of liars) {
      drop(job, liar, "Its bytes are not the same as the others'.");
      await workspace.forget(liar.delivered.toArray());
      liar.delivered.delete(0, Infinity);
    }
    return false;
  }
}

const mayPass = ({ code }: SluiceError): boolean => recoveryFor(code).outcome === "waiting";

function mayRetry(error: SluiceError, failures: number): boolean {
  if (error instanceof HostHeld || error instanceof HostFull) return false;
  if (error.code === "web-page" || error.code === "link-expired") return failures <= SECOND_CHANCES;
  return mayPass(error) && failures < QUICK_RETRIES;
}
