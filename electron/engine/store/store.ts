import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { SettingsPatch } from "../../../shared/settings";
import { SECOND } from "../../../shared/units";
import { grouped } from "../concurrency";
import { type DiskFile, realDisk } from "../disk/disk";
import { syncFolder } from "../disk/io";
import type { DownloadRecord } from "./record";
import { ignore } from "../system-error";
import { deleteStore, deletesOpenFiles, writeBackup } from "./backup";
import { storeError } from "./database";
import type { Tables } from "./tables";
import type { Sql } from "./sql";

const LINGER_MS = 50;
const GROUP_MS = 5;
const RETRY_MS = 2 * SECOND;
const FIRST_UPKEEP_MS = 2 * SECOND;
const UPKEEP_MS = 20 * SECOND;
/** Backups of a long list come more rarely, so that they never take more than this share of time. */
const UPKEEP_SHARE = 0.002;

/** Commits changes in groups, and syncs them off the main thread. */
export class Store {
  /** Resolves once all changes so far would survive a power cut. */
  readonly durable: () => Promise<void> = grouped(() => this.#commitAndSync());
  /** Resolves once all changes so far would survive the process being killed. */
  readonly committed: () => Promise<void> = grouped(() => this.#commitInStep());
  readonly #db: Sql;
  readonly #tables: Tables;
  readonly #file: string;
  /** Null stands for a deletion. */
  readonly #changed = new Map<string, DownloadRecord | null>();
  readonly #backUp = grouped(() => this.#writeBackup());
  readonly #addTogether = grouped(async () => this.addNow(this.#added.splice(0).flat()));
  readonly #added: (readonly DownloadRecord[])[] = [];
  #settings: SettingsPatch | undefined;
  #journal: DiskFile | undefined;
  #commitTimer: NodeJS.Timeout | undefined;
  #upkeepTimer: NodeJS.Timeout | undefined;
  #committedAt = -Infinity;
  #backupDueAt = 0;
  #isUnsynced = false;
  #isBackupStale = false;
  #isClosed = false;

  constructor(db: Sql, tables: Tables, file: string) {
    this.#db = db;
    this.#tables = tables;
    this.#file = file;
  }

  /** The record is written soon, as it is by then. */
  save(record: DownloadRecord): void {
    this.#changed.set(record.id, record);
    this.#commitIn(LINGER_MS);
  }

  /** Commits new records, or throws and keeps none of them. */
  addNow(records: readonly DownloadRecord[]): void {
    for (const record of records) this.save(record);
    try {
      this.commit();
    } catch (error) {
      for (const { id } of records) this.delete(id);
      throw error;
    }
  }

  /** As `addNow`, in one transaction with the calls that come at the same moment. */
  add(records: readonly DownloadRecord[]): Promise<void> {
    this.#added.push(records);
    return this.#addTogether();
  }

  delete(id: string): void {
    this.#changed.set(id, null);
    this.#commitIn(LINGER_MS);
  }

  /** The committed record of a download that has no chunks, secrets or group. */
  readAlone(id: string): DownloadRecord | undefined {
    return this.#tables.readAlone(id);
  }

  saveSettings(patch: SettingsPatch): void {
    this.#settings = { ...this.#settings, ...patch };
    this.#commitIn(LINGER_MS);
  }

  /** As `committed`, but at once. */
  commit(): void {
    if (this.#changed.size === 0 && !this.#settings) return;
    try {
      this.#tables.write(this.#changed, this.#settings);
    } catch (error) {
      throw storeError(error, this.#file);
    }
    this.#committedAt = performance.now();
    this.#changed.clear();
    this.#settings = undefined;
    this.#isUnsynced = this.#isBackupStale = true;
    this.#upkeepIn(FIRST_UPKEEP_MS);
  }

  async close(): Promise<void> {
    this.#stopTimers();
    try {
      await this.durable();
      await this.#backUp().catch(ignore);
    } finally {
      await this.#journal?.close();
      this.#db.close();
    }
  }

  /** Deletes the files while the lock is still held, and spends no time on syncing them. */
  async discard(): Promise<void> {
    this.#stopTimers();
    this.#isBackupStale = false;
    await this.#backUp().catch(ignore);
    await this.#journal?.close();
    this.#db.run("PRAGMA synchronous = OFF");
    if (deletesOpenFiles(process.platform)) deleteStore(this.#file);
    this.#db.close();
    deleteStore(this.#file);
  }

  #stopTimers(): void {
    this.#isClosed = true;
    clearTimeout(this.#commitTimer);
    clearTimeout(this.#upkeepTimer);
  }

  /** The first commit after a lull is made at once; a stream of them is gathered into groups. */
  async #commitInStep(): Promise<void> {
    const early = this.#committedAt + GROUP_MS - performance.now();
    if (early > 0 && this.#changed.size > 1 && !this.#isClosed) await sleep(early);
    if (this.#db.isOpen) this.commit();
  }

  async #commitAndSync(): Promise<void> {
    await this.committed();
    if (!this.#isUnsynced) return;
    this.#isUnsynced = false;
    try {
      // This is the sync that SQLite's `synchronous = FULL` would do on the main thread.
      const isFirst = !this.#journal;
      this.#journal ??= await realDisk.open(`${this.#file}-wal`, "r+");
      await this.#journal.datasync();
      if (isFirst) await syncFolder(realDisk, dirname(this.#file));
    } catch (error) {
      this.#isUnsynced = true;
      throw storeError(error, this.#file);
    }
  }

  #commitIn(delayMs: number): void {
    if (this.#isClosed) return;
    this.#commitTimer ??= setTimeout(() => {
      this.#commitTimer = undefined;
      this.durable().catch(() => this.#commitIn(RETRY_MS));
    }, delayMs);
  }

  #upkeepIn(delayMs: number): void {
    if (this.#isClosed) return;
    this.#upkeepTimer ??= setTimeout(() => {
      this.#upkeepTimer = undefined;
      this.#upkeep().catch(ignore);
    }, delayMs).unref();
  }

  async #upkeep(): Promise<void> {
    if (this.#tables.droppedSecrets) this.#db.run("PRAGMA wal_checkpoint(TRUNCATE)");
    this.#tables.droppedSecrets = false;
    if (performance.now() >= this.#backupDueAt) await this.#backUp();
    else if (this.#isBackupStale) this.#upkeepIn(FIRST_UPKEEP_MS);
  }

  async #writeBackup(): Promise<void> {
    if (!this.#isBackupStale) return;
    this.#isBackupStale = false;
    const startedAt = performance.now();
    const written = writeBackup(this.#db, this.#file);
    const blockedMs = performance.now() - startedAt;
    this.#backupDueAt = startedAt + Math.max(UPKEEP_MS, blockedMs / UPKEEP_SHARE);
    await written;
  }
}
