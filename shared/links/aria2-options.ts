import { parseChecksum } from "../checksum";
import { SluiceError } from "../problems";
import { type Header, MAX_CONNECTIONS, parseHeaderLine, parseProxy } from "../request";
import { parseRate } from "../units";
import { definedIn } from "../validate";
import type { Fields } from "./collector";
import { placeOf } from "./paths";

export type Aria2Options = Readonly<Record<string, unknown>>;

const refusal = (name: string, expected: string): SluiceError =>
  new SluiceError("bad-input", `The option ${name} must be ${expected}.`);

/** aria2 wants strings, but clients also send numbers, booleans and null. */
function textOf(value: unknown, name: string): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === "string") return value;
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  throw refusal(name, "text");
}

export function optionText(options: Aria2Options, name: string): string | undefined {
  return textOf(options[name], name)?.trim();
}

/** A whole number from 1 up. */
export function optionCount(options: Aria2Options, name: string): number | undefined {
  const text = optionText(options, name);
  if (!text) return undefined;
  if (!/^\d{1,9}$/.test(text) || Number(text) < 1) throw refusal(name, "a number from 1 up");
  return Number(text);
}

/** Bytes a second; 0 is no limit. */
export function optionRate(options: Aria2Options, name: string): number | undefined {
  const text = optionText(options, name);
  if (!text) return undefined;
  const rate = parseRate(text);
  if (rate === undefined) throw refusal(name, "a speed such as 500K or 2M");
  return rate;
}

function optionSwitch(options: Aria2Options, name: string): boolean | undefined {
  const text = optionText(options, name)?.toLowerCase();
  if (text && text !== "true" && text !== "false") throw refusal(name, "true or false");
  return text ? text === "true" : undefined;
}

/** These hold for one download, or for all as settings. */
export const savingOptions = (
  options: Aria2Options,
): Pick<Fields, "remoteTime" | "skipExisting"> => ({
  remoteTime: optionSwitch(options, "remote-time"),
  skipExisting: optionSwitch(options, "conditional-get"),
});

function headersOf(options: Aria2Options): Header[] {
  const headers = [options.header]
    .flat()
    .flatMap((value) => textOf(value, "header")?.split(/\r?\n/) ?? [])
    .filter((line) => line.trim() !== "")
    .map((line) => {
      const header = parseHeaderLine(line);
      if (!header) throw refusal("header", 'of the form "Name: value"');
      return header;
    });
  for (const name of ["Referer", "User-Agent"]) {
    const option = name.toLowerCase();
    const value = optionText(options, option);
    // A referer of "*" asks for the download's own address; like no referer, it passes most checks.
    if (!value || value === "*" || headers.some(([given]) => given.toLowerCase() === option))
      continue;
    const header = parseHeaderLine(`${name}: ${value}`);
    if (!header) throw refusal(option, "one line of text");
    headers.push(header);
  }
  return headers;
}

/** `split` bounds the whole download, and `max-connection-per-server` each of its sources. */
function connectionsOf(options: Aria2Options, sources: number): number | undefined {
  const split = optionCount(options, "split");
  const perServer = optionCount(options, "max-connection-per-server");
  if (split === undefined && perServer === undefined) return undefined;
  return Math.min(split ?? Infinity, (perServer ?? Infinity) * sources, MAX_CONNECTIONS);
}

/** The options that differ by protocol. aria2 takes FTP's for SFTP as well. */
export const optionNamesFor = (link: string): Record<"user" | "passwd" | "proxy", string> =>
  /^s?ftp/i.test(link)
    ? { user: "ftp-user", passwd: "ftp-passwd", proxy: "ftp-proxy" }
    : { user: "http-user", passwd: "http-passwd", proxy: "all-proxy" };

/**
 * What aria2's options ask of a download with `sources` links, of which `link` is the first; unknown ones are passed over.
 * `out` cannot leave the folder, but `dir` comes back as given: the caller must confine it.
 */
export function fieldsFromAria2(options: Aria2Options, sources = 1, link = ""): Fields {
  const fields: Fields = placeOf(optionText(options, "out") ?? "");
  const dir = optionText(options, "dir");
  if (dir) fields.dir = dir;
  const headers = headersOf(options);
  if (headers.length > 0) fields.headers = headers;
  const checksum = optionText(options, "checksum");
  if (checksum) fields.checksum = parseChecksum(checksum);
  const connections = connectionsOf(options, sources);
  if (connections) fields.connections = connections;
  const speedLimit = optionRate(options, "max-download-limit");
  if (speedLimit !== undefined) fields.speedLimit = speedLimit;
  const { user, passwd, proxy: ownProxy } = optionNamesFor(link);
  const username = optionText(options, user);
  if (username) fields.login = { username, password: textOf(options[passwd], passwd) ?? "" };
  const proxyOption = options[ownProxy] ? ownProxy : "all-proxy";
  const proxy = optionText(options, proxyOption);
  if (proxy && !parseProxy(proxy))
    throw refusal(proxyOption, "an address such as http://host:3128");
  if (proxy !== undefined) fields.proxy = proxy;
  const switches = {
    paused: optionSwitch(options, "pause"),
    noNetrc: optionSwitch(options, "no-netrc"),
    ...savingOptions(options),
  };
  return { ...fields, ...definedIn(switches) };
}
