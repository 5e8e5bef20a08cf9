import { createHash, randomBytes } from "node:crypto";
import { canHash } from "../../disk/hash";
import type { HashAlgorithm } from "../../../../shared/request";
import type { Login } from "../../net/address";
import { asLatin1 } from "./request-headers";

export interface Challenge {
  /** As the server spells it. */
  scheme: string;
  parameters: Map<string, string>;
}

const ELEMENT = /([\w!#$%&'*+.^`|~-]+)(?:\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s,]*)))?/g;

/** Reads `WWW-Authenticate`, where one line may hold several challenges (RFC 9110, 11.6.1). */
export function parseChallenges(headers: readonly string[]): Challenge[] {
  const challenges: Challenge[] = [];
  for (const [, name = "", quoted, bare] of headers.join().matchAll(ELEMENT)) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare;
    if (value === undefined) challenges.push({ scheme: name, parameters: new Map() });
    else challenges.at(-1)?.parameters.set(name.toLowerCase(), value);
  }
  return challenges;
}

const HASHES = new Map<string, HashAlgorithm>([
  ["md5", "md5"],
  ["sha-256", "sha256"],
  ["sha-512-256", "sha512-256"],
]);

const quoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;

/** Answers one Digest challenge, request after request (RFC 7616, and RFC 2069 without `qop`). */
export class Digest {
  #count = 0;
  readonly #cnonce = randomBytes(16).toString("hex");

  private constructor(
    private readonly parameters: ReadonlyMap<string, string>,
    private readonly algorithm: HashAlgorithm,
  ) {}

  /** For the first challenge that can be met, which is the one that the server prefers. */
  static from(challenges: readonly Challenge[]): Digest | undefined {
    for (const { scheme, parameters } of challenges) {
      const name = parameters
        .get("algorithm")
        ?.toLowerCase()
        .replace(/-sess$/, "");
      const algorithm = HASHES.get(name ?? "md5");
      if (/^digest$/i.test(scheme) && parameters.has("nonce") && algorithm && canHash(algorithm))
        return new Digest(parameters, algorithm);
    }
    return undefined;
  }

  /** The password was right, and only the last nonce too old. */
  get isRenewal(): boolean {
    return this.#field("stale").toLowerCase() === "true";
  }

  authorization(
    { username, password }: Login,
    method: string,
    target: string,
    body: Buffer | undefined,
  ): string {
    const [realm, nonce] = [this.#field("realm"), this.#field("nonce")];
    const offered = this.#field("qop")
      .toLowerCase()
      .split(/[\s,]+/);
    const qop = ["auth", "auth-int"].find((quality) => offered.includes(quality));
    const count = (++this.#count).toString(16).padStart(8, "0");
    const user = asLatin1(username);
    const secret = this.#hash(user, realm, asLatin1(password));
    const isSession = /-sess$/i.test(this.#field("algorithm"));
    const content = qop === "auth-int" ? [this.#hash(body?.toString("latin1") ?? "")] : [];
    const response = this.#hash(
      isSession ? this.#hash(secret, nonce, this.#cnonce) : secret,
      nonce,
      ...(qop ? [count, this.#cnonce, qop] : []),
      this.#hash(body ? "POST" : "GET", target, ...content),
    );
    const hidesUser = this.#field("userhash").toLowerCase() === "true";
    const fields = {
      username: quoted(hidesUser ? this.#hash(user, realm) : user.replace(/[^ -~\x80-\xff]/g, "")),
      realm: quoted(realm),
      nonce: quoted(nonce),
      uri: quoted(target),
      algorithm: this.#field("algorithm"),
      qop,
      nc: qop && count,
      cnonce: (qop || isSession) && quoted(this.#cnonce),
      response: quoted(response),
      opaque: this.parameters.has("opaque") && quoted(this.#field("opaque")),
      userhash: hidesUser && "true",
    };
    const present = Object.entries(fields).filter(([, value]) => value);
    return `Digest ${present.map((field) => field.join("=")).join(", ")}`;
  }

  #field(name: string): string {
    return this.parameters.get(name) ?? "";
  }

  #hash(...parts: string[]): string {
    return createHash(this.algorithm).update(parts.join(":"), "latin1").digest("hex");
  }
}
