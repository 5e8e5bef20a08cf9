import { originOf } from "../../../../shared/schemes";
import { loginOf } from "../../net/address";
import type { Credentials, SavedLogin } from "../../net/credentials";
import type { Errand } from "./errand";

/** The login that came with the download for this very server, or else a saved one. */
export function loginFor({ link, url }: Errand, credentials: Credentials): SavedLogin | undefined {
  const given = loginOf(url) ?? link.logins[originOf(url)];
  if (given?.password) return { ...given, isForHost: true };
  const saved = credentials.loginFor(
    url,
    URL.parse(link.listedBy ?? "") ?? link.home,
    link.usesNetrc,
  );
  // As in curl, a name without a password picks that name's saved one.
  return given
    ? { ...(given.username === saved?.username ? saved : given), isForHost: true }
    : saved;
}
