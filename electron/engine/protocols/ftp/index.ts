import type { Login } from "../../net/address";
import type { Credentials } from "../../net/credentials";
import type { Network } from "../../net/network";
import { Recent } from "../../net/recent";
import type { Client, Stats } from "../file-server/client";
import type { Errand } from "../file-server/errand";
import { loginFor } from "../file-server/logins";
import { pathOf } from "../file-server/paths";
import { type Lease, Pool, type Wish } from "../file-server/pool";
import { Refused, isRefused } from "../file-server/refused";
import type { Body, Folder, OpenRequest } from "../protocol";
import { retrieve, stat } from "./files";
import { list } from "./folders";
import { type Habits, Relearnt, Session } from "./session";

type Work<Result> = (lease: Lease<Session>, path: string) => Promise<Result>;

/** One for each habit. */
const MOST_LESSONS = 2;

/**
 * A path starts from the login's folder, unless it begins with a second slash or `%2F` (RFC 1738,
 * 3.2.2). Servers would drop a space at its start, or take a dash for an option.
 */
const ftpPath = (errand: Errand): string =>
  pathOf(errand)
    .slice(1)
    .replace(/^(?=[ -])/, "./");

/** FTP (RFC 959), plain or over TLS (RFC 4217). */
export class FtpClient implements Client {
  readonly pool = new Pool<Session>();
  readonly #habits = new Recent<Habits>(1000);

  constructor(
    private readonly network: Network,
    private readonly credentials: Credentials,
  ) {}

  open(errand: Errand, request: OpenRequest): Promise<Body> {
    return this.#signedIn(errand, (lease, path) => {
      if (request.closesSocket) lease.retire();
      return retrieve(lease, errand, path, request);
    });
  }

  stat(errand: Errand): Promise<Stats> {
    return this.#signedIn(errand, ({ connection }, path) => stat(connection, errand, path));
  }

  list(errand: Errand): Promise<Folder | null> {
    return this.#signedIn(errand, ({ connection }, path) => list(connection, errand, path));
  }

  /** A login that was saved for any host is sent only to one that turns strangers away. */
  async #signedIn<Result>(errand: Errand, work: Work<Result>): Promise<Result> {
    const login = loginFor(errand, this.credentials);
    try {
      return await this.#as(login?.isForHost ? login : undefined, errand, work);
    } catch (error) {
      if (!login || login.isForHost || !isRefused(error, "sign-in")) throw error;
      return this.#as(login, errand, work);
    }
  }

  async #as<Result>(login: Login | undefined, errand: Errand, work: Work<Result>): Promise<Result> {
    const route = await this.network.route(errand.url, errand.link.proxy);
    const habits = this.#habits.ensure(route.key, () => ({}));
    const wish: Wish<Session> = {
      key: JSON.stringify([route.key, login?.username, login?.password]),
      isAnonymous: !login,
      mostConnecting: Infinity,
      suits: (_session, users) => users === 0,
      connect: () => Session.open(errand, route, login, habits),
    };
    for (let lessons = 0; ; lessons++) {
      try {
        return await this.pool.use(errand, wish, (lease) => inStep(lease, errand, work));
      } catch (error) {
        if (!(error instanceof Relearnt) || lessons >= MOST_LESSONS) throw error;
      }
    }
  }
}

/** Lets a connection serve another request only if it owes no reply and can find its way home. */
async function inStep<Result>(
  lease: Lease<Session>,
  errand: Errand,
  work: Work<Result>,
): Promise<Result> {
  const session = lease.connection;
  try {
    return await work(lease, ftpPath(errand));
  } catch (error) {
    if (!(error instanceof Refused)) session.close();
    throw error;
  } finally {
    if (session.isAway && session.home === null) lease.retire();
  }
}
