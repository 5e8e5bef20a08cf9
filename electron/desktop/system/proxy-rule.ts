import { SluiceError } from "../../../shared/problems";

const SCHEMES: Record<string, string> = { PROXY: "http", HTTPS: "https", SOCKS5: "socks5h" };

/** Reads Chromium's answer, such as `PROXY host:3128; DIRECT`. Null means no proxy. */
export function proxyFromRule(rule: string): string | null {
  const choices = rule.split(";").map((choice) => choice.trim().split(/\s+/));
  const preferred = choices[0]?.[0] ?? "";
  if (preferred === "" || preferred === "DIRECT") return null;
  for (const [kind = "", address] of choices) {
    if (SCHEMES[kind] && address) return `${SCHEMES[kind]}://${address}`;
  }
  throw new SluiceError(
    "proxy-refused",
    `The system's proxy (${rule}) is of a kind that Sluice cannot use. Set an HTTP or SOCKS5 proxy.`,
  );
}
