import type { Download } from "../../shared/model";

/** A live stream that has yet to be saved. It has no end, and so no progress. */
export const isRecording = ({ video, state }: Download): boolean =>
  video?.isLive === true && state.kind !== "finishing" && state.kind !== "done";
