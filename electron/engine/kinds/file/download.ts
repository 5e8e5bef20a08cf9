import type { ConnectionDetails } from "../../../../shared/model";
import type { SluiceError } from "../../../../shared/problems";
import type { ByteRange } from "../../../../shared/ranges";
import { slotsOf } from "../../../../shared/settings";
import { canHash } from "../../disk/hash";
import type { PartFile } from "../../parts/part-file";
import { Workspace } from "../../parts/workspace";
import type { Detail } from "../../store/details";
import { ignore } from "../../system-error";
import type { Activity, Job } from "../job";
import type { Connection } from "./connections/connection";
import { Audit } from "./identity/audit";
import { DigestWatch } from "./identity/digest-watch";
import { PATIENCE_MS } from "./identity/pinned-file";
import { Source } from "./source";

/** Which bytes of a remote file are wanted, and what vouches for them. */
export interface Target {
  /** A stretch that has meaning in one version alone, and the error for when that is gone. */
  stretch?: { span: ByteRange; changed(): SluiceError };
  /** Whether the kind will check the bytes, as by piece hashes or a CRC. */
  hasOwnHash(): boolean;
}

/** One run's hold on a remote file: its sources, its connections and its part file. */
export class FileDownload implements Activity {
  readonly workspace: Workspace;
  readonly audit: Audit;
  readonly digestWatch: DigestWatch;
  readonly sources: Source[] = [];
  readonly connections = new Set<Connection>();
  /** This run began from zero on a mirror, for want of the user's own link. */
  beganOnMirror = false;

  constructor(
    readonly job: Job,
    readonly detail: Detail,
    readonly target: Target,
  ) {
    const { record, services } = job;
    this.workspace = new Workspace(job, () => this.size, slotsOf(services.settings()));
    this.audit = new Audit(job, () => this.maxConnections);
    this.digestWatch = new DigestWatch(job, detail);
    this.addSources([
      record.url,
      ...record.mirrors,
      ...(record.relinked ? [] : (detail.identity?.mirrors ?? [])),
    ]);
  }

  get part(): PartFile | undefined {
    return this.workspace.part;
  }

  /** How many bytes the part file must receive; null until a server has said. */
  get size(): number | null {
    const span = this.target.stretch?.span;
    return span ? span[1] - span[0] : (this.detail.identity?.size ?? null);
  }

  /** Whether every byte will be checked at the end. */
  get hasHash(): boolean {
    const hash = this.job.record.checksum ?? this.detail.identity?.digest;
    return (!!hash && canHash(hash.algorithm)) || this.target.hasOwnHash();
  }

  /** The source that the record's validators are from. */
  get lead(): Source | undefined {
    return this.sources.find(({ url }) => url === this.detail.identity?.link);
  }

  /** A file that keeps changing can only be had in one piece. */
  get isSingleStream(): boolean {
    return this.job.stats.changes >= 2;
  }

  get maxConnections(): number {
    return this.isSingleStream
      ? 1
      : (this.job.record.connections ?? this.job.services.settings().connections);
  }

  /** Those that can be counted on: neither cancelled and winding down, nor silent. */
  get openConnections(): Connection[] {
    return [...this.connections].filter(({ signal, isSilent }) => !signal.aborted && !isSilent);
  }

  get canReconnect(): boolean {
    return !this.sources.some(({ isTrusted, isReliable }) => isTrusted && !isReliable);
  }

  /** How many further connections a source's host has room for. */
  roomAt({ host }: Source): number {
    return this.job.services.hosts.room(host, this.maxConnections);
  }

  addSources(urls: readonly string[]): void {
    const { services, record, signal } = this.job;
    const rules = {
      offset: this.target.stretch?.span[0] ?? 0,
      signal,
      hasHash: () => this.hasHash,
      saveDurably: () => this.job.saveDurably(),
    };
    for (const url of urls) {
      if (!this.sources.some((known) => known.url === url))
        this.sources.push(new Source(services, record, url, rules));
    }
  }

  isDropped({ url }: Source): boolean {
    return this.job.stats.dropped.has(url);
  }

  drop(source: Source, reason: string): void {
    source.isTrusted = false;
    this.job.stats.dropped.set(source.url, reason);
    this.job.note(`Dropped ${new URL(source.url).host}. ${reason}`);
  }

  describeConnections(only?: Source): ConnectionDetails[] {
    return [...this.connections].flatMap(({ id, source, position, live, signal }) =>
      live && !signal.aborted && source === (only ?? source)
        ? [{ id, host: source.host, position, speed: live.meter.calmSpeed() }]
        : [],
    );
  }

  describeSources(): ReturnType<Activity["describeSources"]> {
    return this.sources.map((source) => ({
      url: source.url,
      status: source.isTrusted ? "trusted" : "untried",
      speed: this.describeConnections(source).reduce((sum, { speed }) => sum + speed, 0),
    }));
  }

  async isLinkSpent(): Promise<boolean> {
    const { services, record, signal } = this.job;
    // From the link itself: where it has led may work for a while, and then no more.
    const untried = {
      ...record,
      secrets: { ...record.secrets, session: null },
      detail: { ...this.detail, identity: null },
    };
    const answer = await new Source(services, untried, record.url, {
      offset: 0,
      signal,
      hasHash: () => false,
    })
      .fetch([0, 1], { signal, patienceMs: PATIENCE_MS, closesSocket: true })
      .catch(ignore);
    if (answer?.kind !== "body") return answer?.reason !== "busy";
    answer.stream.cancel();
    return answer.facts.size !== this.size;
  }

  hangUp(): void {
    for (const { remote } of this.sources) remote.hangUp();
  }
}
