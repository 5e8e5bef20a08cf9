import { existsSync, statSync } from "node:fs";
import type { Vault } from "../api";
import { backupOf, restoreBackup, setAside } from "./backup";
import { StoreDamaged, openDatabase, storeError } from "./database";
import { doubtProgress } from "./record";
import { Store } from "./store";
import { type Contents, type Sieve, Tables } from "./tables";
import type { Sql } from "./sql";

export interface OpenedStore extends Contents {
  store: Store;
  /** What the user must be told. */
  notices: string[];
}

function tryOpen(
  file: string,
  vault: Vault | undefined,
  keeps: Sieve,
): Omit<OpenedStore, "notices"> | undefined {
  let db: Sql | undefined;
  try {
    db = openDatabase(file);
    const tables = new Tables(db, vault);
    return {
      ...tables.load((record) => keeps(record) || record.chunks.length > 0),
      store: new Store(db, tables, file),
    };
  } catch (cause) {
    db?.close();
    const error = storeError(cause, file);
    if (error instanceof StoreDamaged) return undefined;
    throw error;
  }
}

/**
 * Opens a store. A damaged one is set aside, and the last good backup takes its place. Records that
 * hold bytes are returned whatever `keeps` says.
 */
export function openStore(file: string, vault?: Vault, keeps: Sieve = () => true): OpenedStore {
  const hasBackup = existsSync(backupOf(file));
  const isLost = hasBackup && !statSync(file, { throwIfNoEntry: false })?.size;
  const healthy = isLost ? undefined : tryOpen(file, vault, keeps);
  if (healthy) return { ...healthy, notices: [] };

  const fate = existsSync(file)
    ? `The list of downloads was damaged and has been set aside as ${setAside(file)}.`
    : "The list of downloads was missing.";
  if (hasBackup) {
    restoreBackup(file);
    const restored = tryOpen(file, vault, keeps);
    if (restored) {
      for (const record of restored.records.filter(({ chunks }) => chunks.length > 0)) {
        doubtProgress(record);
        restored.store.save(record);
      }
      const notice = `${fate} The last good backup is in use, so the newest changes may be missing.`;
      return { ...restored, notices: [notice] };
    }
    setAside(file);
  }
  const fresh = tryOpen(file, vault, keeps);
  if (!fresh) throw new StoreDamaged(`${file} cannot be created.`);
  return { ...fresh, notices: [`${fate} There was no good backup, so the list starts empty.`] };
}
