/** The `code` of an error from Node, undici or OpenSSL; empty when it has none. */
export function errorCode(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return errorCode(error.errors[0]);
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

/** For a promise whose failure changes nothing, or is reported elsewhere. */
export const ignore = (): undefined => undefined;
