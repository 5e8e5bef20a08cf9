import type { StateKind } from "../../../shared/model";

/** A run that is stopped just as it renames its file has still finished, hence so many ways to done. */
const LEGAL_CHANGES: Record<StateKind, readonly StateKind[]> = {
  queued: ["active", "paused", "waiting", "needs-you", "failed", "done"],
  active: ["finishing", "queued", "paused", "waiting", "needs-you", "failed", "done"],
  finishing: ["active", "queued", "paused", "waiting", "needs-you", "failed", "done"],
  paused: ["queued", "done"],
  waiting: ["queued", "paused", "failed"],
  "needs-you": ["queued"],
  failed: ["queued"],
  done: ["queued"],
};

export const mayChange = (from: StateKind, to: StateKind): boolean =>
  LEGAL_CHANGES[from].includes(to);

export const isRunning = (kind: StateKind): boolean => kind === "active" || kind === "finishing";

export const hasProblem = (kind: StateKind): boolean =>
  kind === "waiting" || kind === "needs-you" || kind === "failed";
