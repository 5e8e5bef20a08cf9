import { SluiceError } from "../../../shared/problems";
import { isWeb } from "../../../shared/schemes";

const SCHEMES: Record<string, string> = { PROXY: "http", HTTPS: "https", SOCKS5: "socks5h" };

/** Chromium's rules for each scheme know only the web's, so the others go the way of HTTPS: by a tunnel. */
export const proxyQuestion = (url: URL): string => (isWeb(url) ? url.href : `https://${url.host}/`);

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
