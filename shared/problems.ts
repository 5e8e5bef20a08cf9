/** What becomes of a download: it tries again by itself, waits for its user, or has failed. */
export type Outcome = "waiting" | "needs-you" | "failed";

/** The one action that mends a problem. */
export type Remedy =
  | "retry"
  | "new-link"
  | "sign-in"
  | "change-folder"
  | "network-settings"
  | "site-settings"
  | "choose-from-page"
  | "choose-from-folder"
  | "trust-host"
  | "take-over"
  | "send-again"
  | "save-with-gaps"
  | "start-over"
  | "whole-file";

export interface Recovery {
  outcome: Outcome;
  remedy: Remedy;
}

const recovery = (outcome: Outcome, remedy: Remedy): Recovery => ({ outcome, remedy });

/** Programs read these codes, so one is never renamed or given another meaning. */
const RECOVERIES = {
  "host-not-found": recovery("waiting", "retry"),
  unreachable: recovery("waiting", "retry"),
  "connection-lost": recovery("waiting", "retry"),
  "server-busy": recovery("waiting", "retry"),
  "server-error": recovery("waiting", "retry"),
  "bad-reply": recovery("waiting", "retry"),
  "proxy-unreachable": recovery("waiting", "network-settings"),
  "proxy-refused": recovery("needs-you", "network-settings"),
  certificate: recovery("needs-you", "network-settings"),
  "client-certificate": recovery("needs-you", "site-settings"),
  "unknown-host-key": recovery("needs-you", "trust-host"),
  "changed-host-key": recovery("needs-you", "retry"),
  "ssh-key": recovery("needs-you", "site-settings"),
  "not-found": recovery("needs-you", "new-link"),
  "link-refused": recovery("needs-you", "new-link"),
  "link-expired": recovery("needs-you", "new-link"),
  "web-page": recovery("needs-you", "new-link"),
  "bad-redirect": recovery("needs-you", "new-link"),
  "sign-in": recovery("needs-you", "sign-in"),
  "page-or-links": recovery("needs-you", "choose-from-page"),
  folder: recovery("needs-you", "choose-from-folder"),
  "folders-unlisted": recovery("needs-you", "retry"),
  "too-many-files": recovery("failed", "choose-from-folder"),
  "already-begun": recovery("needs-you", "take-over"),
  "form-sent": recovery("needs-you", "send-again"),
  "different-file": recovery("needs-you", "start-over"),
  "disk-full": recovery("waiting", "change-folder"),
  "file-too-large": recovery("waiting", "change-folder"),
  "folder-read-only": recovery("waiting", "change-folder"),
  "folder-missing": recovery("waiting", "change-folder"),
  "file-busy": recovery("waiting", "retry"),
  "disk-error": recovery("waiting", "change-folder"),
  "keeps-changing": recovery("failed", "start-over"),
  "checksum-mismatch": recovery("failed", "start-over"),
  "bad-encoding": recovery("failed", "start-over"),
  "bad-metalink": recovery("failed", "new-link"),
  "archive-damaged": recovery("failed", "whole-file"),
  "archive-encrypted": recovery("failed", "whole-file"),
  "archive-unsupported": recovery("failed", "whole-file"),
  "archive-changed": recovery("failed", "whole-file"),
  "ranges-unsupported": recovery("failed", "whole-file"),
  "bad-manifest": recovery("failed", "new-link"),
  drm: recovery("failed", "new-link"),
  "segment-missing": recovery("needs-you", "save-with-gaps"),
  "cannot-join": recovery("failed", "retry"),
  internal: recovery("failed", "retry"),
  // The rest refuse a call; no download is ever left in one of them.
  "bad-input": recovery("failed", "retry"),
  "unknown-download": recovery("failed", "retry"),
  "not-available": recovery("failed", "retry"),
  "store-in-use": recovery("failed", "retry"),
  "store-too-new": recovery("failed", "retry"),
} as const;

export type ProblemCode = keyof typeof RECOVERIES;

export const isProblemCode = (code: unknown): code is ProblemCode =>
  typeof code === "string" && Object.hasOwn(RECOVERIES, code);

export const PROBLEM_CODES: ProblemCode[] = Object.keys(RECOVERIES).filter(isProblemCode);

export const recoveryFor = (code: ProblemCode): Recovery => RECOVERIES[code];

/** What a remedy needs to know. */
export interface Particulars {
  /** The server that wants a sign-in or a client certificate, or whose own is not trusted. */
  origin?: string;
  /** Of the certificate or host key that `origin` showed: SHA-256, in lower-case hex. */
  fingerprint?: string;
}

/** An error as data. `message` is plain language, in whole sentences, and holds no secret. */
export interface Problem extends Particulars {
  code: ProblemCode;
  message: string;
}

export class SluiceError extends Error {
  readonly code: ProblemCode;
  readonly particulars: Particulars;

  constructor(code: ProblemCode, message: string, particulars: Particulars = {}) {
    super(message);
    this.name = "SluiceError";
    this.code = code;
    this.particulars = particulars;
  }
}

/** Has the code of trouble that may pass, but a cause that waiting will not change. */
export class LastingError extends SluiceError {}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

export function toProblem(error: unknown): Problem {
  return error instanceof SluiceError
    ? { code: error.code, message: error.message, ...error.particulars }
    : { code: "internal", message: messageOf(error) };
}

export const errorOf = ({ code, message, ...particulars }: Problem): SluiceError =>
  new SluiceError(code, message, particulars);

/** Whether it is of the kind that a download waits out. */
export const mayPass = (error: unknown): boolean =>
  error instanceof SluiceError && recoveryFor(error.code).outcome === "waiting";
