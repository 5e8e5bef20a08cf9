import { type Login, isHome, loginOf } from "../../net/address";
import type { Credentials } from "../../net/credentials";
import type { Link } from "../protocol";
import { Digest, parseChallenges } from "./digest";
import type { Reply } from "./reply";
import { basicAuth } from "./request-headers";

/** A login, and how it is shown: by Basic, unless there is a Digest challenge to answer. */
export interface Proof {
  login: Login;
  digest?: Digest;
}

const MAX_RENEWALS = 4;

export const authorizationOf = (
  { login, digest }: Proof,
  method: string,
  target: string,
  body?: Buffer,
): string => digest?.authorization(login, method, target, body) ?? basicAuth(login);

/** Who one link's requests sign in as, origin by origin. */
export class SignIn {
  readonly #accepted = new Map<string, Proof>();
  readonly #offeredUnasked = new Set<string>();

  constructor(
    private readonly link: Link,
    private readonly credentials: Credentials,
  ) {}

  /** A login that came with the download is sent at once, since some servers never ask. */
  first(url: URL): Proof | undefined {
    const login = this.#given(url);
    return this.#accepted.get(url.origin) ?? (login && { login });
  }

  /** What to send the request with again, after `answered` earlier challenges. */
  next(reply: Reply, sent: Proof | undefined, answered: number): Proof | undefined {
    const { url, status } = reply;
    if (sent && status < 400) this.#accepted.set(url.origin, sent);
    if (status !== 401) return sent ? undefined : this.#unasked(reply);
    const challenges = parseChallenges(reply.headers("www-authenticate"));
    const [given, saved] = [this.#given(url), this.#saved(url)];
    // As in curl, a name without a password picks that name's saved one.
    const login = !given || (!given.password && given.username === saved?.username) ? saved : given;
    const digest = Digest.from(challenges);
    if (!login) return undefined;
    // A nonce that was kept or shared may have been refused for its age or count, with no word of that.
    if (digest)
      return answered < (digest.isRenewal ? MAX_RENEWALS : 1) ? { login, digest } : undefined;
    return sent?.login.password !== login.password && !this.#foreignScheme(reply)
      ? { login }
      : undefined;
  }

  /** Why a 401 stands. */
  explain(reply: Reply): string {
    const { url, signedInWith } = reply;
    const foreign = this.#foreignScheme(reply);
    if (signedInWith === "header") return `${url.host} did not accept the Authorization header`;
    if (/^bearer$/i.test(foreign ?? ""))
      return `${url.host} asks for a token in an Authorization header`;
    if (foreign) return `${url.host} asks for ${foreign} sign-in, which Sluice does not have`;
    if (signedInWith === "login") return `${url.host} did not accept that name and password`;
    const { home, logins } = this.link;
    return home.origin in logins
      ? `${url.host} asks you to sign in, and the password for ${home.host} is not sent elsewhere`
      : `${url.host} asks you to sign in`;
  }

  /** The server's way to sign in, if it has none that a name and password can meet. */
  #foreignScheme(reply: Reply): string | undefined {
    const challenges = parseChallenges(reply.headers("www-authenticate"));
    const isMet =
      Digest.from(challenges) ?? challenges.some(({ scheme }) => /^basic$/i.test(scheme));
    const [{ scheme, parameters } = {}] = isMet ? [] : challenges;
    const algorithm = parameters?.get("algorithm");
    return scheme && (algorithm ? `${scheme} ${algorithm}` : scheme).slice(0, 40);
  }

  /** GitHub, Jenkins and their like hide a file from strangers instead of asking who they are. */
  #unasked({ url, status, isPosted }: Reply): Proof | undefined {
    if ((status !== 403 && status !== 404) || isPosted || this.#offeredUnasked.has(url.origin))
      return undefined;
    this.#offeredUnasked.add(url.origin);
    const login = this.#saved(url);
    return login?.isForHost ? { login } : undefined;
  }

  #given(url: URL): Login | undefined {
    const { logins } = this.link;
    const upgraded = Object.keys(logins).find((origin) => isHome(url, new URL(origin)));
    return loginOf(url) ?? logins[url.origin] ?? logins[upgraded ?? ""];
  }

  #saved(url: URL): ReturnType<Credentials["loginFor"]> {
    return this.credentials.loginFor(
      url,
      this.link.home,
      this.link.usesNetrc,
      this.#given(url)?.username,
    );
  }
}
