import { createHmac } from "node:crypto";

/** A line of OpenSSH's known_hosts that is about the host. */
export interface KnownKey {
  type: string;
  key: Buffer;
  isRevoked: boolean;
}

function matchesPattern(pattern: string, name: string): boolean {
  const source = pattern
    .replace(/[^\w*?]/g, "\\$&")
    .replaceAll("?", ".")
    .replace(/\*+/g, ".*");
  return new RegExp(`^${source}$`, "i").test(name);
}

function matches(hosts: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|([^|]+)\|(.+)$/.exec(hosts) ?? [];
  if (salt)
    return createHmac("sha1", Buffer.from(salt, "base64")).update(name).digest("base64") === hash;
  const fitting = hosts
    .split(",")
    .filter((pattern) => matchesPattern(pattern.replace(/^!/, ""), name));
  return fitting.length > 0 && !fitting.some((pattern) => pattern.startsWith("!"));
}

/** How the file names a server. */
export const knownName = (host: string, port: number): string =>
  port === 22 ? host : `[${host}]:${port}`;

/** The keys that a file has for a name, as sshd(8) describes it. Certificate authorities are passed over. */
export function knownKeys(text: string, name: string): KnownKey[] {
  return text.split("\n").flatMap((line) => {
    const words = line.trim().split(/\s+/);
    const marker = words[0]?.startsWith("@") ? words.shift() : undefined;
    const [hosts = "", type, key] = words;
    const isRevoked = marker === "@revoked";
    if (!type || !key || hosts.startsWith("#") || (marker && !isRevoked)) return [];
    return matches(hosts, name) ? { type, key: Buffer.from(key, "base64"), isRevoked } : [];
  });
}
