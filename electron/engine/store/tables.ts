import * as z from "zod/mini";
import { messageOf } from "../../../shared/problems";
import { type ByteRange, mergeRanges } from "../../../shared/ranges";
import { parseProxy } from "../../../shared/request";
import { type SettingsPatch, settingsPatchSchema } from "../../../shared/settings";
import { sitesSchema } from "../../../shared/sites";
import type { Vault } from "../api";
import { fitV8To } from "../v8-flags";
import { withoutLogin } from "../net/address";
import {
  type DownloadRecord,
  NONE,
  NO_SECRETS,
  groupSchema,
  recordWith,
  secretsSchema,
  storedFieldsSchema,
} from "./record";
import { StoreDamaged } from "./database";
import { orNoSecrets, slim } from "./slim";
import type { Sql } from "./sql";

const downloadRow = z.tuple([z.string(), z.string(), z.nullable(z.string())]);
const chunkRows = z.array(z.tuple([z.string(), z.int(), z.int()]));
const secretRows = z.array(z.tuple([z.string(), z.int(), z.string()]));
const namedRows = z.array(z.tuple([z.string(), z.string()]));

/** Rows in one statement, whose text is in memory several times over. */
const ROWS_AT_ONCE = 100;

const DOWNLOADS = "SELECT emit(id, record, group_id) FROM downloads";
const PROXY_OWNER = "settings.proxy";
const SITES_OWNER = "settings.sites";

/** Sees each stored record, and says whether it is needed. */
export type Sieve = (record: DownloadRecord) => boolean;

export interface Contents {
  records: DownloadRecord[];
  settings: SettingsPatch;
}

type Saved = Pick<DownloadRecord, "chunks" | "secrets" | "group">;

const UNSAVED: Saved = { chunks: NONE, secrets: NO_SECRETS, group: null };

const rowOf = (record: DownloadRecord): string =>
  JSON.stringify({
    ...record,
    state: record.state.kind === "finishing" ? { kind: "active" } : record.state,
    id: undefined,
    group: undefined,
    chunks: undefined,
    secrets: undefined,
  });

const recordOf = (json: string, rest: Partial<Saved> & { id: string }): DownloadRecord =>
  recordWith(Object.assign(storedFieldsSchema.parse(JSON.parse(json)), rest));

/** Turns records into rows and back. */
export class Tables {
  /** A secret was deleted, and copies of it may linger in the journal. */
  droppedSecrets = false;
  readonly #db: Sql;
  readonly #vault: Vault | undefined;
  /** What the rows hold now, so that only what has changed is written. */
  readonly #saved = new WeakMap<DownloadRecord, Saved>();

  #latestSaved = UNSAVED;

  constructor(db: Sql, vault: Vault | undefined) {
    this.#db = db;
    this.#vault = vault;
  }

  load(keeps: Sieve): Contents {
    try {
      const rows = secretRows.parse(
        this.#db.run("SELECT emit(owner, encrypted, hex(data)) FROM secrets"),
      );
      const secrets = new Map(
        rows.map(([owner, encrypted, hex]) => [owner, this.#reveal(encrypted === 1, hex)]),
      );
      return { records: this.#loadRecords(secrets, keeps), settings: this.#loadSettings(secrets) };
    } catch (error) {
      const isInvalid = error instanceof SyntaxError || error instanceof z.core.$ZodError;
      throw isInvalid ? new StoreDamaged(messageOf(error)) : error;
    }
  }

  readAlone(id: string): DownloadRecord | undefined {
    const [row] = this.#db.run(`${DOWNLOADS} WHERE id = arg(0)`, id);
    return row && recordOf(downloadRow.parse(row)[1], { id });
  }

  /** Writes records, by id, in one transaction. Null deletes one. */
  write(
    records: ReadonlyMap<string, DownloadRecord | null>,
    settings: SettingsPatch | undefined,
  ): void {
    this.#db.transaction(() => {
      const kept = [...records.values()].filter((record) => record !== null);
      for (let from = 0; from < kept.length; from += ROWS_AT_ONCE)
        this.#saveRecords(kept.slice(from, from + ROWS_AT_ONCE));
      this.#deleteRecords([...records].filter(([, record]) => !record).map(([id]) => id));
      if (settings) this.#saveSettings(settings);
    });
    for (const record of records.values()) if (record) this.#noteSaved(record);
  }

  /** Most records have nothing to note, or the same as the one before. */
  #noteSaved(record: DownloadRecord): void {
    const { chunks, secrets, group } = record;
    const fits = (saved: Saved): boolean =>
      saved.chunks === chunks && saved.secrets === secrets && saved.group === group;
    if (fits(UNSAVED)) return void this.#saved.delete(record);
    if (!fits(this.#latestSaved)) this.#latestSaved = { chunks, secrets, group };
    this.#saved.set(record, this.#latestSaved);
  }

  /** One statement takes all its rows as JSON, since parsing it costs more than a row does. */
  #forRows(sql: string, rows: readonly unknown[]): unknown[][] {
    return rows.length > 0 ? this.#db.run(sql, JSON.stringify(rows)) : [];
  }

  #saveRecords(records: readonly DownloadRecord[]): void {
    const savedOf = (record: DownloadRecord): Saved => this.#saved.get(record) ?? UNSAVED;
    this.#db.run(
      `INSERT INTO downloads (id, record) SELECT key, value FROM json_each(arg(0)) WHERE true
       ON CONFLICT DO UPDATE SET record = excluded.record`,
      `{${records.map((record) => `${JSON.stringify(record.id)}:${rowOf(record)}`).join()}}`,
    );
    const regrouped = records.filter((record) => savedOf(record).group !== record.group);
    const groups = new Set(regrouped.flatMap(({ group }) => group ?? []));
    this.#forRows(
      "INSERT OR IGNORE INTO groups SELECT value ->> 'id', json_remove(value, '$.id') FROM json_each(arg(0))",
      [...groups],
    );
    this.#forRows(
      "UPDATE downloads SET group_id = value ->> 1 FROM json_each(arg(0)) WHERE downloads.id = value ->> 0",
      regrouped.map(({ id, group }) => [id, group?.id]),
    );
    const rechunked = records.filter((record) => savedOf(record).chunks !== record.chunks);
    this.#forRows(
      "DELETE FROM chunks WHERE download_id IN (SELECT value FROM json_each(arg(0)))",
      rechunked.filter((record) => savedOf(record).chunks.length > 0).map(({ id }) => id),
    );
    this.#forRows(
      "INSERT INTO chunks SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(arg(0))",
      rechunked.flatMap(({ id, chunks }) => chunks.map(([start, end]) => [id, start, end - start])),
    );
    for (const { id, secrets } of records.filter(
      (record) => savedOf(record).secrets !== record.secrets,
    )) {
      // A session can be had again from the link, so losing one is no reason to stop a download.
      const kept = orNoSecrets(this.#vault?.withholds ? { ...secrets, session: null } : secrets);
      this.#saveSecret(id, kept === NO_SECRETS ? null : JSON.stringify(kept));
    }
  }

  #deleteRecords(ids: readonly string[]): void {
    this.#forRows("DELETE FROM downloads WHERE id IN (SELECT value FROM json_each(arg(0)))", ids);
    this.#dropSecrets(ids);
  }

  #dropSecrets(owners: readonly string[]): void {
    const sql =
      "DELETE FROM secrets WHERE owner IN (SELECT value FROM json_each(arg(0))) RETURNING emit(owner)";
    if (this.#forRows(sql, owners).length > 0) this.droppedSecrets = true;
  }

  #saveSettings(patch: SettingsPatch): void {
    const open = { ...patch };
    if (patch.proxy !== undefined) {
      const proxy = parseProxy(patch.proxy);
      this.#saveSecret(PROXY_OWNER, proxy?.password ? patch.proxy : null);
      if (proxy?.password) open.proxy = withoutLogin(proxy.href);
    }
    if (patch.sites) {
      const hasSecrets = patch.sites.some(
        ({ username, password, keyPassword }) => username || password || keyPassword,
      );
      this.#saveSecret(SITES_OWNER, hasSecrets ? JSON.stringify(patch.sites) : null);
      // A name goes too: signing in with it alone could lock its account.
      open.sites = patch.sites.map((site) => ({
        ...site,
        username: "",
        password: "",
        keyPassword: "",
      }));
    }
    for (const [name, value] of Object.entries(open)) {
      this.#db.run(
        "INSERT OR REPLACE INTO settings VALUES (arg(0), arg(1))",
        name,
        JSON.stringify(value),
      );
    }
  }

  #saveSecret(owner: string, text: string | null): void {
    if (text === null) return this.#dropSecrets([owner]);
    const data = Buffer.from(this.#vault?.seal(text) ?? Buffer.from(text));
    const sql = "INSERT OR REPLACE INTO secrets VALUES (arg(0), arg(1), unhex(arg(2)))";
    this.#db.run(sql, owner, this.#vault ? 1 : 0, data.toString("hex"));
  }

  #loadRecords(secrets: ReadonlyMap<string, string | null>, keeps: Sieve): DownloadRecord[] {
    const chunks = new Map<string, ByteRange[]>();
    const allChunks = "SELECT emit(download_id, start, length) FROM chunks";
    for (const [id, start, length] of chunkRows.parse(this.#db.run(allChunks))) {
      const ranges = chunks.get(id) ?? [];
      ranges.push([start, start + length]);
      chunks.set(id, ranges);
    }
    const groups = new Map(
      namedRows
        .parse(this.#db.run("SELECT emit(id, record) FROM groups"))
        .map(([id, json]) => [id, { id, ...groupSchema.parse(JSON.parse(json)) }]),
    );
    const records: DownloadRecord[] = [];
    this.#db.each(DOWNLOADS, (row) => {
      const [id, json, groupId] = downloadRow.parse(row);
      const secret = secrets.get(id);
      const record = recordOf(json, {
        id,
        group: groups.get(groupId ?? "") ?? null,
        chunks: mergeRanges(chunks.get(id) ?? []),
        // A copy stands for a row that cannot be read, so that the row goes when the download ends.
        secrets: secret
          ? secretsSchema.parse(JSON.parse(secret))
          : secret === null
            ? { ...NO_SECRETS }
            : NO_SECRETS,
      });
      // Going on without them could bypass the proxy that this download was given.
      if (secret === null && record.state.kind !== "done") {
        const message = "The cookies, password or proxy of this download could not be read back.";
        record.state = { kind: "needs-you", problem: { code: "sign-in", message } };
      }
      if (!keeps(record)) return;
      fitV8To(records.push(slim(record)));
      this.#noteSaved(record);
    });
    return records;
  }

  #loadSettings(secrets: ReadonlyMap<string, string | null>): SettingsPatch {
    const rows = namedRows.parse(this.#db.run("SELECT emit(name, value) FROM settings"));
    const entries = rows.map(([name, value]): [string, unknown] => [name, JSON.parse(value)]);
    const settings = settingsPatchSchema.parse(Object.fromEntries(entries));
    const proxy = secrets.get(PROXY_OWNER);
    const sites = secrets.get(SITES_OWNER);
    return {
      ...settings,
      ...(proxy && { proxy }),
      ...(sites && { sites: sitesSchema.parse(JSON.parse(sites)) }),
    };
  }

  /** Null when the secret came from a backup, or from a key that is not at hand. */
  #reveal(isEncrypted: boolean, hex: string): string | null {
    const data = Buffer.from(hex, "hex");
    try {
      return (isEncrypted ? this.#vault?.open(data) : data.toString()) || null;
    } catch {
      return null;
    }
  }
}
