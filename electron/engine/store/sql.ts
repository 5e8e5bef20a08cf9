import { DatabaseSync, type DatabaseSyncInstance } from "@photostructure/sqlite";

export type SqlValue = string | number;

/**
 * A connection that really closes. The driver cannot finalise a prepared statement, and a connection
 * that has one keeps its file and lock until garbage collection. So values travel through SQL
 * functions instead: `arg(0)` is the first one passed in, and `emit(…)` hands a row back.
 */
export class Sql {
  readonly #db: DatabaseSyncInstance;
  #args: readonly SqlValue[] = [];
  #onRow: ((row: unknown[]) => void) | undefined;

  constructor(file: string) {
    this.#db = new DatabaseSync(file);
    this.#db.function("arg", { directOnly: true }, (index: number) => this.#args[index] ?? null);
    this.#db.function("emit", { directOnly: true, varargs: true }, (...row: unknown[]) => {
      this.#onRow?.(row);
      return null;
    });
  }

  get isOpen(): boolean {
    return this.#db.isOpen;
  }

  /** Runs statements, and returns the rows that they emit. */
  run(sql: string, ...args: SqlValue[]): unknown[][] {
    const rows: unknown[][] = [];
    this.#execute(sql, args, (row) => rows.push(row));
    return rows;
  }

  /** Hands over each row as it comes, so that a long table is never in memory as a whole. */
  each(sql: string, onRow: (row: unknown[]) => void): void {
    let failure: { error: unknown } | undefined;
    this.#execute(sql, [], (row) => {
      try {
        if (!failure) onRow(row);
      } catch (error) {
        // The driver would turn it into an error of SQLite's.
        failure = { error };
      }
    });
    if (failure) throw failure.error;
  }

  #execute(sql: string, args: readonly SqlValue[], onRow: (row: unknown[]) => void): void {
    this.#args = args;
    this.#onRow = onRow;
    try {
      this.#db.exec(sql);
    } finally {
      this.#args = [];
      this.#onRow = undefined;
    }
  }

  transaction(work: () => void): void {
    this.run("BEGIN IMMEDIATE");
    try {
      work();
      this.run("COMMIT");
    } catch (error) {
      if (this.#db.isTransaction) this.run("ROLLBACK");
      throw error;
    }
  }

  close(): void {
    this.#db.close();
  }
}
