import { appendFileSync, mkdirSync, renameSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { MiB } from "../../shared/units";

export type Log = (line: string) => void;

/** Links carry secrets before the host and after the path. */
const withoutSecrets = (line: string): string =>
  line.replace(/(:\/\/)[^\s/]*@/g, "$1").replace(/(:\/\/[^\s?#]*)[?#]\S*/g, "$1");

/** Appends to `file`. Past `maxBytes` that becomes `file.1`, in place of the one before. */
export function createLog(file: string, maxBytes = MiB): Log {
  let waiting = "";

  function flush(): void {
    const text = waiting;
    waiting = "";
    try {
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
      if (size > 0 && size + Buffer.byteLength(text) > maxBytes) renameSync(file, `${file}.1`);
      appendFileSync(file, text, { mode: 0o600 });
    } catch {
      // A full or read-only disk must not stop the app for the sake of its log.
    }
  }

  return (line) => {
    if (waiting === "") queueMicrotask(flush);
    waiting += `${new Date().toISOString()} ${withoutSecrets(line).replace(/\p{Cc}+/gu, " ")}\n`;
  };
}
