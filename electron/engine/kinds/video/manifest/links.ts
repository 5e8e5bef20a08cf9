import { resolveLink } from "../../../../../shared/spelling";
import { badManifest, quoted } from "./errors";
import { MAX_EXPANDED_LENGTH, MAX_LINK_LENGTH, checkLimit } from "./limits";

export type Resolve = (reference: string, base: string) => string;

export const checkLinkLength = (length: number): void =>
  checkLimit(length, MAX_LINK_LENGTH, "characters in one link");

export const checkExpandedLength = (length: number): void =>
  checkLimit(length, MAX_EXPANDED_LENGTH, "characters in all its links");

function httpLink(reference: string, base: string): string {
  checkLinkLength(reference.length);
  const link = resolveLink(reference, base);
  if (!link) throw badManifest(`The manifest names ${quoted(reference)}, which is not a link.`);
  const scheme = link.slice(0, link.indexOf(":") + 1);
  if (scheme !== "http:" && scheme !== "https:") {
    throw badManifest(
      `The manifest names a ${scheme.slice(-40)} link. Only HTTP and HTTPS links are followed.`,
    );
  }
  checkLinkLength(link.length);
  return link.replace(/^(https?:\/\/)[^/]*@/, "$1");
}

/** Makes whole HTTP(S) links without logins, and refuses once they add up to too much text. */
export function linkResolver(): Resolve {
  let total = 0;
  return (reference, base) => {
    const link = httpLink(reference, base);
    checkExpandedLength((total += link.length));
    return link;
  };
}
