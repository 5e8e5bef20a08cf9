import { join } from "node:path";
import type { ProblemCode } from "../../../shared/problems";
import type { Engine } from "../../engine/api";
import { bitfieldOf, piecesOf } from "./pieces";
import { STOPPED, type Task } from "./session";

/** From the exit statuses in aria2's manual. Any other problem is 1, "unknown error". */
const ERROR_CODES: Partial<Record<ProblemCode, number>> = {
  "not-found": 3,
  "different-file": 8,
  "ranges-unsupported": 8,
  "keeps-changing": 8,
  "bad-metalink": 20,
  "link-refused": 22,
  "link-expired": 22,
  "web-page": 22,
  "bad-redirect": 23,
  "sign-in": 24,
  "checksum-mismatch": 32,
};
const REMOVED_CODE = 31;

export function urisOf(engine: Engine, { download, status }: Task): Record<string, string>[] {
  if (status === "removed") return [{ status: "used", uri: download.url }];
  const begun = status !== "waiting" && status !== "paused";
  return engine.details(download.id).sources.map((source, index) => {
    const used = source.status !== "untried" || (index === 0 && begun);
    return { status: used ? "used" : "waiting", uri: source.url };
  });
}

export function filesOf(engine: Engine, task: Task): Record<string, unknown>[] {
  const { dir, name, size, doneBytes } = task.download;
  const file = {
    completedLength: String(doneBytes),
    index: "1",
    length: String(size ?? 0),
    path: join(dir, name),
    selected: "true",
    uris: urisOf(engine, task),
  };
  return [file];
}

function outcomeOf({ download: { state }, status }: Task): Record<string, string> {
  if (!STOPPED.includes(status)) return {};
  if (status === "removed") return { errorCode: String(REMOVED_CODE), errorMessage: "" };
  if (!("problem" in state)) return { errorCode: "0", errorMessage: "" };
  const { code, message } = state.problem;
  return { errorCode: String(ERROR_CODES[code] ?? 1), errorMessage: message };
}

/** The reply to `tellStatus`: those of `keys` that apply, or all when there are none. */
export function statusOf(engine: Engine, task: Task, keys: ReadonlySet<string>): unknown {
  const { download, status } = task;
  const { size, state } = download;
  const wanted = (key: string): boolean => keys.size === 0 || keys.has(key);
  const { numPieces, pieceLength } = piecesOf(size ?? 0);
  const verifying = status === "active" && state.kind === "finishing" && state.step === "verifying";
  const all = {
    bitfield: size && wanted("bitfield") ? bitfieldOf(size, download.chunks) : undefined,
    completedLength: String(download.doneBytes),
    connections: String(download.connections),
    dir: download.dir,
    downloadSpeed: String(Math.round(download.speed)),
    ...outcomeOf(task),
    files: wanted("files") ? filesOf(engine, task) : undefined,
    gid: download.id,
    numPieces: String(numPieces),
    pieceLength: String(pieceLength),
    status,
    totalLength: String(size ?? 0),
    uploadLength: "0",
    uploadSpeed: "0",
    verifiedLength: verifying ? String(Math.round(state.fraction * (size ?? 0))) : undefined,
  };
  return Object.fromEntries(Object.entries(all).filter(([key]) => wanted(key)));
}
