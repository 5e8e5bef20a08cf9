import type { Engine } from "../../engine/api";

export const pauseAll = (engine: Engine): Promise<void> =>
  engine.pause(engine.ids(["queued", "active", "waiting"]));

/** What has failed or needs its user is left alone: it would only stop again. */
export const resumeAll = (engine: Engine): Promise<void> => engine.resume(engine.ids(["paused"]));
