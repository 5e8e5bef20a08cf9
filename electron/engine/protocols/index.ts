import { SluiceError } from "../../../shared/problems";
import type { Credentials } from "../net/credentials";
import type { Network } from "../net/network";
import { fileServerProtocol } from "./file-server";
import { httpProtocol } from "./http";
import type { Link, Protocol, RemoteFile } from "./protocol";

/** Every protocol, found by a link's scheme. */
export class Protocols {
  readonly #all: Protocol[];

  constructor(
    private readonly network: Network,
    credentials: Credentials,
  ) {
    this.#all = [
      httpProtocol(network, credentials, (link) => this.locate(link)),
      fileServerProtocol(["ftp:", "ftpes:", "ftps:"], network.hosts, async () => {
        const { FtpClient } = await import("./ftp");
        return new FtpClient(network, credentials);
      }),
      fileServerProtocol(["sftp:"], network.hosts, async () => {
        const { SftpClient } = await import("./sftp");
        return new SftpClient(network, credentials);
      }),
    ];
  }

  locate(link: Link): RemoteFile {
    const scheme = link.url.slice(0, link.url.indexOf(":") + 1);
    const protocol = this.#all.find(({ schemes }) => schemes.includes(scheme));
    if (!protocol) throw new SluiceError("link-refused", `${scheme} links are unsupported.`);
    return protocol.locate(link);
  }

  /** Closes the idle sockets, and reads the trusted certificates anew. */
  reset(): void {
    this.network.reset();
    for (const protocol of this.#all) protocol.reset();
  }
}
