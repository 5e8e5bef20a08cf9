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
  #rows: unknown[][] = [];

  constructor(file: string) {
    this.#db = new DatabaseSync(file);
    this.#db.function("arg", { directOnly: true }, (index: number) => this.#args[index] ?? null);
    this.#db.function("emit", { directOnly: true, varargs: true }, (...row: unknown[]) =>
      this.#rows.push(row),
    );
  }

  get isOpen(): boolean {
    return this.#db.isOpen;
  }

  /** Runs statements, and returns the rows that they emit. */
  run(sql: string, ...args: SqlValue[]): unknown[][] {
    const rows: unknown[][] = (this.#rows = []);
    this.#args = args;
    try {
      this.#db.exec(sql);
    } finally {
      this.#args = [];
      this.#rows = [];
    }
    return rows;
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
