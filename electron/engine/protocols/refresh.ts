import { SECOND } from "../../../shared/units";

/** A page's word that the browser should go on. */
export interface Refresh {
  /** Empty for the same address. */
  reference: string;
  delayMs: number;
}

/** Reads `5; url=…`, from a header or a meta tag (HTML, 4.2.5.3). */
export function parseRefresh(value: string | undefined): Refresh | null {
  const match =
    /^\s*([\d.]+)\s*(?:$|[;,\s]\s*(?:url\s*=\s*)?(?:(["'])(.*?)(?:\2.*)?|(.*))$)/is.exec(
      value ?? "",
    );
  if (!match) return null;
  return {
    reference: (match[3] ?? match[4] ?? "").trim(),
    delayMs: (parseInt(match[1] ?? "") || 0) * SECOND,
  };
}
