import { normalised } from "../../../../shared/schemes";
import type { Hosts } from "../../net/hosts";
import type {
  Body,
  Folder,
  Link,
  OpenRequest,
  Patience,
  Protocol,
  Refusal,
  RemoteFile,
} from "../protocol";
import type { Client, Stats } from "./client";
import { Errand } from "./errand";
import { Refused, ofFolder } from "./refused";

interface Clients {
  hosts: Hosts;
  load(): Promise<Client>;
  hangUp(host: string): void;
}

/** A file or folder on a server that has no redirects, cookies or pages. */
class ServerFile implements RemoteFile {
  readonly session = null;
  readonly redirects: string[] = [];
  readonly #url: URL;

  constructor(
    private readonly link: Link,
    private readonly clients: Clients,
  ) {
    this.#url = normalised(new URL(link.url));
  }

  get host(): string {
    return this.#url.host;
  }

  open(request: OpenRequest): Promise<Body | Refusal> {
    return this.#run(request, async (client, errand) => {
      const body = await client.open(errand, request);
      body.stream.whenEnded(errand.keep());
      return body;
    });
  }

  stat(request: Patience): Promise<Stats | Refusal> {
    return this.#run(request, (client, errand) => client.stat(errand));
  }

  list(request: Patience): Promise<Folder | Refusal | null> {
    return this.#run(request, (client, errand) => client.list(errand), true);
  }

  /** There is only one way to the file. */
  rewind(): void {}

  hangUp(): void {
    this.clients.hangUp(this.host);
  }

  async #run<Result>(
    patience: Patience,
    work: (client: Client, errand: Errand) => Promise<Result>,
    wantsFolder = this.#url.pathname.endsWith("/"),
  ): Promise<Result | Refusal> {
    const errand = new Errand(this.link, this.#url, this.clients.hosts, patience);
    const end = errand.keep();
    try {
      return await work(await this.clients.load(), errand);
    } catch (error) {
      errand.signal.throwIfAborted();
      if (!(error instanceof Refused)) throw error;
      return (wantsFolder ? ofFolder(this.#url, error) : error).toRefusal(this.host);
    } finally {
      end();
    }
  }
}

/** A protocol whose code is loaded when the first of its links is asked for. */
export function fileServerProtocol(
  schemes: readonly string[],
  hosts: Hosts,
  create: () => Promise<Client>,
): Protocol {
  let loading: Promise<Client> | undefined;
  let client: Client | undefined;
  const clients: Clients = {
    hosts,
    load: () => (loading ??= create().then((created) => (client = created))),
    hangUp: (host) => client?.pool.hangUp(host),
  };
  return {
    schemes,
    locate: (link) => new ServerFile(link, clients),
    reset: () => client?.pool.reset(),
  };
}
