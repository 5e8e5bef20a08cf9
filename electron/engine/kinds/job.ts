import type { ConnectionDetails, SourceDetails } from "../../../shared/model";
import type { Checksum } from "../../../shared/request";
import type { Settings } from "../../../shared/settings";
import { Signal } from "../concurrency";
import type { Disk } from "../disk/disk";
import type { Hosts } from "../net/hosts";
import type { RateLimiter } from "../net/rate-limiter";
import { type SmallFileMeter, SpeedMeter } from "../net/speed-meter";
import type { PartOwner } from "../parts/owner";
import type { PartFile } from "../parts/part-file";
import type { Protocols } from "../protocols";
import type { Session } from "../protocols/protocol";
import type { Listed } from "../store/details";
import { type DownloadRecord, addHistory } from "../store/record";
import type { Store } from "../store/store";
import { ignore } from "../system-error";
import type { Batching } from "./batching";

/** Downloads that hold bytes and get no further. */
export interface Stalled {
  withSize(size: number): Promise<DownloadRecord[]>;
  /** Lets `receive` take a download's part file, and then removes it. False when it has moved on meanwhile. */
  handOver(
    record: DownloadRecord,
    receive: (current: DownloadRecord) => Promise<void>,
  ): Promise<boolean>;
}

/** A file that the walk of a folder has come to. */
export interface FoundFile {
  path: string;
  url: string;
  listed: Listed;
  checksum: Checksum | null;
}

/** The downloads of a folder's files, as one run of its walk sees them. */
export interface Members {
  /** The download that a path has already, if any. */
  meet(path: string): DownloadRecord | undefined;
  /** Creates a folder of the tree, and queues files in it. */
  add(
    folder: string,
    files: readonly FoundFile[],
    session: Session | null,
    signal: AbortSignal,
  ): Promise<void>;
  /** Brings a download in line with its listing. A finished one is fetched again, beside its file. */
  renew(file: FoundFile, isFinished: boolean): Promise<void>;
  /** Removes unfinished ones that the walk has not met. */
  dropUnmet(): Promise<void>;
}

/** The slots for large files, as a run sees them. One that was expected to be small starts without. */
export interface SlotKeeper {
  has(record: DownloadRecord): boolean;
  claim(record: DownloadRecord, signal: AbortSignal): Promise<void>;
}

/** What all downloads share. */
export interface Services {
  protocols: Protocols;
  hosts: Hosts;
  disk: Disk;
  store: Pick<Store, "save" | "committed" | "durable">;
  limiter: RateLimiter;
  batching: Batching;
  smallFiles: SmallFileMeter;
  stalled: Stalled;
  slots: SlotKeeper;
  /** Set while a download runs only to be looked at. */
  previewOf(record: DownloadRecord): { kept: Signal } | undefined;
  membersOf(walk: DownloadRecord): Members;
  /** The name to try next, which leaves lower numbers to namesakes that are earlier in the list. */
  nameFor(record: DownloadRecord, isRefused: boolean, signal: AbortSignal): Promise<string>;
  settings(): Settings;
  log(line: string): void;
  /** How long a download may go without progress; Infinity waits as long as it takes. */
  giveUpMs: number;
  joinWorker: string | undefined;
}

/** What one download's runs remember of each other, until its user steps in. */
export class RunStats {
  /** Runs in a row that ended in a problem and brought nothing. */
  failures = 0;
  /** How often the file has turned out to have changed. */
  changes = 0;
  /** The most bytes ever held, so that fetching the same ones again is not taken for progress. */
  mostBytes = 0;
  progressAt = Date.now();
  /** Since when the download could have run again. */
  readyAt = Date.now();
  /** Mirrors that are out, with the reason. */
  readonly dropped = new Map<string, string>();
}

/** Someone who is reading the unfinished file. */
export interface Reader {
  position: number;
}

/** What the queue can see of a run, and do to it. */
export interface Activity {
  readonly part: PartFile | undefined;
  /** Whether it could be stopped and go on, rather than lose its only connection. */
  readonly canReconnect: boolean;
  describeConnections(): ConnectionDetails[];
  describeSources(): Pick<SourceDetails, "url" | "status" | "speed">[];
  hangUp(): void;
  /** Asks beside the open reply, to learn whether the link would fail if that were given up. */
  isLinkSpent?(): Promise<boolean>;
}

/** One run of one download. */
export class Job implements PartOwner {
  /** A reader is waiting for bytes. */
  readonly nudged = new Signal();
  readonly meter = new SpeedMeter(1500);
  activity: Activity | undefined;

  constructor(
    readonly record: DownloadRecord,
    readonly services: Services,
    readonly signal: AbortSignal,
    readonly stats: RunStats,
    readonly readers: ReadonlySet<Reader>,
    readonly onStep: PartOwner["onStep"],
    readonly onChange: () => void,
  ) {}

  get disk(): Disk {
    return this.services.disk;
  }

  /** Milliseconds until the download gives up, unless it makes progress. */
  get timeLeft(): number {
    return this.stats.progressAt + this.services.giveUpMs - Date.now();
  }

  get hasSlot(): boolean {
    return this.services.slots.has(this.record);
  }

  get isPreview(): boolean {
    return this.services.previewOf(this.record) !== undefined;
  }

  /** Resolves once a preview has been kept, or after `patienceMs`. */
  async untilKept(patienceMs?: number): Promise<void> {
    const late = new AbortController();
    const timer = patienceMs && setTimeout(() => late.abort(), patienceMs);
    await this.services
      .previewOf(this.record)
      ?.kept.next(AbortSignal.any([this.signal, late.signal]))
      .catch(ignore);
    clearTimeout(timer);
    this.signal.throwIfAborted();
  }

  /** The download has turned out to be large. Waiting for a slot is no lack of progress. */
  async claimSlot(): Promise<void> {
    const since = Date.now();
    await this.services.slots.claim(this.record, this.signal);
    this.stats.progressAt += Date.now() - since;
  }

  /** The queue counts by the link's own host, wherever that has led. */
  onTurnedAway(): void {
    this.services.hosts.widths.narrow(new URL(this.record.url).host);
  }

  save(): void {
    this.services.store.save(this.record);
    this.onChange();
  }

  saveBeforeCrash(): Promise<void> {
    this.save();
    return this.services.store.committed();
  }

  saveDurably(): Promise<void> {
    this.save();
    return this.services.store.durable();
  }

  nextName(isRefused: boolean): Promise<string> {
    return this.services.nameFor(this.record, isRefused, this.signal);
  }

  /** Adds a line to the download's history. */
  note(text: string): void {
    if (this.record.history.at(-1)?.text === text) return;
    addHistory(this.record, text);
    this.services.log(`${this.record.id} ${text}`);
    this.save();
  }

  announce(text: string): void {
    this.record.notice = text;
    this.note(text);
  }

  onLoss(): void {
    this.stats.mostBytes = 0;
  }

  /** Notes whether the download holds more than it ever has. */
  recordProgress(): void {
    const held = this.activity?.part?.received.size ?? 0;
    if (held > this.stats.mostBytes)
      Object.assign(this.stats, { mostBytes: held, progressAt: Date.now(), failures: 0 });
  }
}
