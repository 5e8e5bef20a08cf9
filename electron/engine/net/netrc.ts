import type { Login } from "./address";

/** By host name in lower case; the `default` entry has the empty name. */
export type Netrc = ReadonlyMap<string, readonly Login[]>;

const MOST_FOR_HOST = 100;
const WORD = /\s*(?:"((?:\\.|[^"\\\n])*)"(?=\s|$)|(\S+))/y;
const REST_OF_LINE = /.*/y;
const REST_OF_MACRO = /[^]*?(?:\n[ \t]*\n|$)/y;

/** Takes quoted values, comments and macros, as wget and curl do. */
export function parseNetrc(text: string): Netrc {
  const logins = new Map<string, Login[]>();
  let at = 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    at = match ? pattern.lastIndex : text.length;
    return match?.[1]?.replace(/\\(.)/g, "$1") ?? match?.[2];
  };
  let login: Login = { username: "", password: "" };
  for (let word; (word = take(WORD)?.toLowerCase()) !== undefined;) {
    if (word === "machine" || word === "default") {
      const host = word === "default" ? "" : (take(WORD)?.toLowerCase() ?? "");
      login = { username: "", password: "" };
      logins.set(host, [...(logins.get(host) ?? []).slice(0, MOST_FOR_HOST), login]);
    } else if (word === "login" || word === "user") login.username = take(WORD) ?? "";
    else if (word === "password" || word === "passwd") login.password = take(WORD) ?? "";
    else if (word === "account") take(WORD);
    else if (word === "macdef") take(REST_OF_MACRO);
    else if (word.startsWith("#")) take(REST_OF_LINE);
  }
  if (logins.size === 0 && /^\s*[^#\s]/m.test(text))
    throw new Error("it has no entry such as: machine HOST login NAME password SECRET");
  return new Map(
    [...logins].map(([host, all]) => [
      host,
      all.filter(({ username, password }) => username || password),
    ]),
  );
}
