/** What may be listening on a port in place of what was expected. */
export type Service = "http" | "tls" | "socks" | "ssh" | "ftp";

const OPENINGS: [Service, string[]][] = [
  ["http", ["HTTP/"]],
  // An alert or a handshake record (RFC 8446, 5.1).
  ["tls", ["\x15\x03", "\x16\x03"]],
  // Version 5's choice of method or its reply (RFC 1928, 3 and 6), or version 4's refusal.
  ["socks", ["\x05\x00", "\x05\x01", "\x05\x02", "\x05\x07", "\x05\xff", "\x00\x5b"]],
  ["ssh", ["SSH-"]],
  ["ftp", ["220 ", "220-"]],
];

/** The service that these first bytes, read as Latin-1, give away. */
export const serviceOf = (opening: string): Service | undefined =>
  OPENINGS.find(([, starts]) => starts.some((start) => opening.startsWith(start)))?.[0];

export const SERVICE_NAMES: Record<Service, string> = {
  http: "plain HTTP",
  tls: "HTTPS",
  socks: "SOCKS",
  ssh: "SSH",
  ftp: "FTP or mail",
};

export function serviceAt({ protocol }: URL): Service {
  if (protocol.startsWith("socks")) return "socks";
  return protocol === "https:" ? "tls" : "http";
}
