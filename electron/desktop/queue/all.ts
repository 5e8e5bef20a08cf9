import type { DownloadId, StateKind } from "../../../shared/model";
import type { Engine } from "../../engine/api";

const idsIn = (engine: Engine, kinds: readonly StateKind[]): DownloadId[] =>
  engine.list().flatMap(({ id, state }) => (kinds.includes(state.kind) ? id : []));

export const pauseAll = (engine: Engine): Promise<void> =>
  engine.pause(idsIn(engine, ["queued", "active", "waiting"]));

/** What has failed or needs its user is left alone: it would only stop again. */
export const resumeAll = (engine: Engine): Promise<void> =>
  engine.resume(idsIn(engine, ["paused"]));
