import { readFileSync } from "node:fs";
import { userInfo } from "node:os";
import ssh2, { type AnyAuthMethod, type ParsedKey } from "ssh2";
import { SluiceError } from "../../../../shared/problems";
import { originOf } from "../../../../shared/schemes";
import type { Site } from "../../../../shared/sites";
import type { Login } from "../../net/address";
import { orElse } from "../../net/trust";
import { unreadable } from "../../system-error";
import { type Refused, wantsLogin } from "../file-server/refused";
import { sshFile } from "./host-key";

const USUAL_KEYS = ["id_ed25519", "id_ecdsa", "id_rsa"];
const WINDOWS_AGENT = String.raw`\\.\pipe\openssh-ssh-agent`;

export interface User {
  login: Login | undefined;
  /** The only key to offer, if the user has named one. */
  identity: Pick<Site, "keyFile" | "keyPassword"> | undefined;
}

/** The key in a file, or why it cannot be used. */
function readKey(path: string, password = ""): ParsedKey | string {
  try {
    const key = ssh2.utils.parseKey(readFileSync(path), password || undefined);
    if (!(key instanceof Error))
      return key.isPrivateKey() ? key : "it is the public half of the key";
    if (!/passphrase/i.test(key.message)) return "it holds no key in OpenSSH's or PuTTY's form";
    return password ? "its password is wrong" : "it needs a password";
  } catch (error) {
    return unreadable(error);
  }
}

/** The ways to sign in (RFC 4252), each of which is tried once. */
export class SignIn {
  readonly username: string;
  readonly #password: string;
  readonly #keys: AnyAuthMethod[];
  readonly #tried = new Set<"key" | "password">();
  #offered: readonly string[] = [];
  #hasBegun = false;

  constructor(
    private readonly url: URL,
    { login, identity }: User,
  ) {
    const username = (this.username = login?.username || orElse(() => userInfo().username, ""));
    this.#password = login?.password ?? "";
    if (identity) {
      const { keyFile, keyPassword } = identity;
      const key = readKey(keyFile, keyPassword);
      if (typeof key === "string")
        throw new SluiceError("ssh-key", `The SSH key ${keyFile} cannot be used: ${key}.`, {
          origin: originOf(url),
        });
      this.#keys = [{ type: "publickey", username, key }];
      return;
    }
    const agent = process.env.SSH_AUTH_SOCK || (process.platform === "win32" && WINDOWS_AGENT);
    this.#keys = agent ? [{ type: "agent", username, agent }] : [];
    for (const key of USUAL_KEYS.map((name) => readKey(sshFile(name))))
      if (typeof key !== "string") this.#keys.push({ type: "publickey", username, key });
  }

  get hasBegun(): boolean {
    return this.#hasBegun;
  }

  /** The next try among the methods that the server offers. A password goes first: keys could use up the tries. */
  next(offered: readonly string[] | null): AnyAuthMethod | false {
    const [username, password] = [this.username, this.#password];
    if (!this.#hasBegun) {
      this.#hasBegun = true;
      return { type: "none", username };
    }
    const methods = (this.#offered = offered ?? this.#offered);
    const takesPassword = methods.includes("password");
    if (
      password &&
      !this.#tried.has("password") &&
      (takesPassword || methods.includes("keyboard-interactive"))
    ) {
      this.#tried.add("password");
      return takesPassword ? { type: "password", username, password } : this.#interactive();
    }
    const key = methods.includes("publickey") && this.#keys.shift();
    if (key) this.#tried.add("key");
    return key ?? false;
  }

  refusal(): Refused {
    const tried = [...this.#tried].map((way) => (way === "key" ? "any SSH key" : "the password"));
    const wantsKey = this.#offered.every(
      (method) => !/^(password|keyboard-interactive)$/.test(method),
    );
    const says =
      tried.length > 0
        ? `did not accept ${tried.join(" or ")} for ${this.username}`
        : "asks you to sign in";
    return wantsLogin(this.url, wantsKey ? `${says}. It takes only SSH keys` : says);
  }

  /** RFC 4256. The password answers the first hidden question, and no other, such as one for a code. */
  #interactive(): AnyAuthMethod {
    const answers = [this.#password];
    return {
      type: "keyboard-interactive",
      username: this.username,
      prompt: (_name, _instructions, _language, questions, finish) =>
        finish(questions.map(({ echo }) => (echo ? "" : (answers.pop() ?? "")))),
    };
  }
}
