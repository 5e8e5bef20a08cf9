import { messageOf } from "../../shared/problems";

/** The `code` of an error from Node, undici or OpenSSL; empty when it has none. */
export function errorCode(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return errorCode(error.errors[0]);
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

const READ_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "Sluice may not read it",
};

/** Why a file could not be read, in plain words where there are any. */
export const unreadable = (error: unknown): string =>
  READ_FAULTS[errorCode(error)] ?? messageOf(error);

/** For a promise whose failure changes nothing, or is reported elsewhere. */
export const ignore = (): undefined => undefined;
