import type { AddRequest } from "../../../shared/request";

/** Whoever adds a link on the desktop is there to answer, so the engine may ask where it would guess. */
export const attended = (request: AddRequest): AddRequest => ({
  onPage: "ask",
  takeOver: "ask",
  video: {},
  ...request,
});
