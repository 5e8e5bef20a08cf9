import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import type { ServerHostKeyAlgorithm } from "ssh2";
import { SluiceError } from "../../../../shared/problems";
import { originOf } from "../../../../shared/schemes";
import { formatFingerprint } from "../../../../shared/sites";
import { bareHost, portOf } from "../../net/address";
import type { Route } from "../../net/line";
import { errorCode, unreadable } from "../../system-error";
import { type KnownKey, knownKeys, knownName } from "./known-hosts";

/** The ways in which each type of key can sign, best first (RFC 8709, RFC 5656, RFC 8332). */
const ALGORITHMS = new Map<string, ServerHostKeyAlgorithm[]>([
  ["ssh-ed25519", ["ssh-ed25519"]],
  ["ecdsa-sha2-nistp256", ["ecdsa-sha2-nistp256"]],
  ["ecdsa-sha2-nistp384", ["ecdsa-sha2-nistp384"]],
  ["ecdsa-sha2-nistp521", ["ecdsa-sha2-nistp521"]],
  ["ssh-rsa", ["rsa-sha2-512", "rsa-sha2-256", "ssh-rsa"]],
]);

export const sshFile = (name: string): string => join(homedir(), ".ssh", name);

/** A key begins with the name of its type (RFC 4253, 6.6). */
const typeOf = (key: Buffer): string =>
  key.length < 4 ? "" : key.toString("latin1", 4, 4 + key.readUInt32BE());

/** Judges the key that one server shows, by known_hosts and by the site's pins. */
export class HostKeyCheck {
  /** A key was not the pinned one. A pin does not tell its type, so the server's others are worth a look. */
  hasTypesLeft = false;
  readonly #types: Set<string>;

  private constructor(
    private readonly route: Route,
    private readonly name: string,
    private readonly known: KnownKey[],
  ) {
    // A server has keys of several types, and must be asked for one that is known.
    const isKnown = (type: string): number =>
      Number(known.some((line) => line.type === type && !line.isRevoked));
    this.#types = new Set([...ALGORITHMS.keys()].sort((a, b) => isKnown(b) - isKnown(a)));
  }

  static async for(route: Route): Promise<HostKeyCheck> {
    const path = sshFile("known_hosts");
    const text = await readFile(path, "latin1").catch((error: unknown) => {
      if (["ENOENT", "ENOTDIR"].includes(errorCode(error))) return "";
      // Taking the host for unknown could hide that its key has changed.
      throw new SluiceError("ssh-key", `${path} could not be read: ${unreadable(error)}.`);
    });
    const name = knownName(bareHost(route.origin), portOf(route.origin));
    return new HostKeyCheck(route, name, knownKeys(text, name));
  }

  get algorithms(): ServerHostKeyAlgorithm[] {
    return [...this.#types].flatMap((type) => ALGORITHMS.get(type) ?? []);
  }

  /** What is wrong with a key, if anything. No pin outweighs what known_hosts says against it. */
  faultOf(key: Buffer): SluiceError | undefined {
    const { origin: url, terms } = this.route;
    const origin = originOf(url);
    const fingerprint = createHash("sha256").update(key).digest("hex");
    const shown = formatFingerprint(fingerprint, origin);
    const changed = (says: string): SluiceError =>
      new SluiceError("changed-host-key", `The host key of ${url.host}, ${shown}, ${says}.`, {
        origin,
      });
    const own = this.known.filter((line) => line.key.equals(key));
    if (own.some(({ isRevoked }) => isRevoked))
      return changed("is marked as revoked in known_hosts");
    if (own.length === 0 && this.known.some(({ isRevoked }) => !isRevoked))
      return changed(
        `is not the one in known_hosts. Someone may be posing as this server. If its owner has replaced the key, remove the old one with ssh-keygen -R "${this.name}"`,
      );
    if (terms.pins?.length) {
      if (terms.pins.includes(fingerprint)) return undefined;
      this.hasTypesLeft = this.#types.delete(typeOf(key)) && this.#types.size > 0;
      return changed("is not the one that was pinned for it. Someone may be posing as this server");
    }
    if (own.length > 0) return undefined;
    return new SluiceError("unknown-host-key", `The host key of ${url.host} is not known yet.`, {
      origin,
      fingerprint,
    });
  }
}
