import { originOf } from "../../../../shared/schemes";
import { type Login, loginOf } from "../../net/address";
import type { Credentials, SavedLogin } from "../../net/credentials";
import type { Errand } from "./errand";
import { isRefused } from "./refused";

/** The login that came with the download for this very server, or else a saved one. */
function loginFor({ link, url }: Errand, credentials: Credentials): SavedLogin | undefined {
  const given = loginOf(url) ?? link.logins[originOf(url)];
  if (given?.password) return { ...given, isForHost: true };
  const saved = credentials.loginFor(
    url,
    URL.parse(link.listedBy ?? "") ?? link.home,
    link.usesNetrc,
    given?.username,
  );
  // As in curl, a name without a password picks that name's saved one.
  return given
    ? { ...(given.username === saved?.username ? saved : given), isForHost: true }
    : saved;
}

/** A login that was saved for any host is sent only to one that has turned Sluice away without it. */
export async function withLogin<Result>(
  errand: Errand,
  credentials: Credentials,
  attempt: (login: Login | undefined) => Promise<Result>,
): Promise<Result> {
  const login = loginFor(errand, credentials);
  try {
    return await attempt(login?.isForHost ? login : undefined);
  } catch (error) {
    if (!login || login.isForHost || !isRefused(error, "sign-in")) throw error;
    return attempt(login);
  }
}
