import { schemeOf } from "../../../shared/schemes";

/**
 * These name content for a file-sharing client. Other schemes can run a program, reach a network
 * share or change the system, and a link from a web page must do none of that through Sluice.
 */
const HANDED_OVER: ReadonlySet<string> = new Set(["magnet", "ed2k"]);

export const mayHandOver = (scheme: string): boolean => HANDED_OVER.has(scheme);

/** The link as another program may be given it, or undefined if none may. */
export function forHandOver(link: string): string | undefined {
  const scheme = schemeOf(link);
  if (!scheme || !mayHandOver(scheme) || /[\p{Cc}\p{Cs}]/u.test(link)) return undefined;
  // Windows puts the link on a command line, where a quote or a space could begin another argument.
  return scheme + link.slice(scheme.length).replace(/[\s"<>\\^`]/g, encodeURIComponent);
}
