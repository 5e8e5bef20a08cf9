import { MiB } from "../../../../shared/units";
import type { Login } from "../../net/address";
import type { Credentials } from "../../net/credentials";
import type { Network } from "../../net/network";
import { fitV8ToSsh } from "../../v8-flags";
import type { Client, Stats } from "../file-server/client";
import type { Errand } from "../file-server/errand";
import { withLogin } from "../file-server/logins";
import { pathOf } from "../file-server/paths";
import { type Lease, Pool, type Wish } from "../file-server/pool";
import type { Body, Folder, OpenRequest } from "../protocol";
import { connect } from "./connect";
import { list, open, stat } from "./files";
import type { Session } from "./session";

/** How many files and listings share a session. */
const MOST_USERS = 32;
/** By default, sshd starts to drop connections when ten are signing in (MaxStartups). */
const MOST_CONNECTING = 4;
/** A further range of this size is asked for to gain speed, which only another connection can give. */
const WORTH_A_SESSION = MiB;

/** A path is absolute, and `/~/` stands for the home folder, as in curl. */
const sftpPath = (errand: Errand): string => pathOf(errand).replace(/^\/~(?:\/+|$)/, "") || ".";

export class SftpClient implements Client {
  readonly pool = new Pool<Session>();

  constructor(
    private readonly network: Network,
    private readonly credentials: Credentials,
  ) {
    fitV8ToSsh();
  }

  open(errand: Errand, request: OpenRequest): Promise<Body> {
    const [start, end] = request.range ?? [0, 0];
    const length = Math.min(end, request.expected?.size ?? Infinity) - start;
    return this.#use(errand, start > 0 && length >= WORTH_A_SESSION, (lease, path) =>
      open(lease, errand, path, request),
    );
  }

  stat(errand: Errand): Promise<Stats> {
    return this.#use(errand, false, ({ connection }, path) => stat(connection, errand, path));
  }

  list(errand: Errand): Promise<Folder | null> {
    return this.#use(errand, false, ({ connection }, path) => list(connection, errand, path));
  }

  async #use<Result>(
    errand: Errand,
    wantsOwn: boolean,
    work: (lease: Lease<Session>, path: string) => Promise<Result>,
  ): Promise<Result> {
    const route = await this.network.route(errand.url, errand.link.proxy);
    const identity = this.credentials.sshKeyFor(errand.url);
    const wishFor = (login: Login | undefined): Wish<Session> => ({
      key: JSON.stringify([route.key, login?.username, login?.password, identity?.keyFile]),
      mostConnecting: wantsOwn ? MOST_CONNECTING : 1,
      suits: ({ isStalled }, users, isFull) =>
        !isStalled && (isFull || users < (wantsOwn ? 1 : MOST_USERS)),
      connect: () => connect(errand, route, { login, identity }),
    });
    return withLogin(errand, this.credentials, (login) =>
      this.pool.use(errand, wishFor(login), (lease) => work(lease, sftpPath(errand))),
    );
  }
}
