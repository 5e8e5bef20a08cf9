import { parseChecksum } from "../../shared/checksum";
import type { DownloadDetails } from "../../shared/model";
import { SluiceError } from "../../shared/problems";
import {
  type DownloadEdit,
  type Header,
  linkFault,
  MAX_CONNECTIONS,
  parseHeaderLine,
} from "../../shared/request";
import { excerpt } from "../../shared/text";
import { MINUTE } from "../../shared/units";
import { rateText, readRate, readWholeNumber } from "../ui/readers";

/** A download's options as they stand in a form. */
export const BLANK_OPTIONS = {
  url: "",
  name: "",
  dir: "",
  checksum: "",
  mirrors: "",
  headers: "",
  username: "",
  password: "",
  connections: "",
  speedLimit: "",
  startAt: "",
  proxy: "",
  body: "",
};
export type Options = typeof BLANK_OPTIONS;

/** These make no sense for several files at once. */
export const PER_FILE_BLANKS = { name: "", checksum: "", mirrors: "", body: "" };

const linesOf = (text: string): string[] =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

function readHeader(line: string): Header {
  const header = parseHeaderLine(line);
  if (header) return header;
  throw new SluiceError("bad-input", `“${excerpt(line, 40)}” is not a header like Name: value.`);
}

function readMirror(link: string): string {
  const fault = linkFault(link);
  if (!fault) return link;
  throw new SluiceError("bad-input", `“${excerpt(link, 40)}” cannot be a mirror. ${fault}`);
}

/** The form of a `datetime-local` input. */
function localTime(time: number): string {
  const shifted = time - new Date(time).getTimezoneOffset() * MINUTE;
  return new Date(shifted).toISOString().slice(0, 16);
}

export function optionsOf(details: DownloadDetails): Options {
  const { download, checksum, sources, headers } = details;
  return {
    url: download.url,
    name: download.name,
    dir: download.dir,
    checksum: checksum ? `${checksum.algorithm}=${checksum.hex}` : "",
    mirrors: sources
      .slice(1)
      .map(({ url }) => url)
      .join("\n"),
    headers: headers.map(([name, value]) => `${name}: ${value}`).join("\n"),
    username: details.username ?? "",
    password: "",
    connections: details.maxConnections?.toString() ?? "",
    speedLimit: rateText(details.speedLimit),
    startAt: download.startAt === null ? "" : localTime(download.startAt),
    proxy: details.proxy,
    body: "",
  };
}

/** Reads the fields that differ from `before`, and throws at the first that makes no sense. */
export function changesIn(options: Options, before: Options): DownloadEdit {
  const changes: DownloadEdit = {};
  function read<Key extends keyof Options & keyof DownloadEdit>(
    key: Key,
    reader: (text: string) => DownloadEdit[Key],
  ): void {
    const text = options[key].trim();
    if (text !== before[key].trim()) changes[key] = reader(text);
  }
  for (const key of ["url", "name", "dir", "proxy"] as const) read(key, (text) => text);
  read("checksum", (text) => (text ? parseChecksum(text) : null));
  read("mirrors", (text) => text.split(/\s+/).filter(Boolean).map(readMirror));
  read("headers", (text) => linesOf(text).map(readHeader));
  read("connections", (text) =>
    text ? readWholeNumber(text, "Connections", MAX_CONNECTIONS) : null,
  );
  read("body", () => options.body);
  read("speedLimit", readRate);
  read("startAt", (text) => (text ? new Date(text).getTime() : null));
  const { username, password } = options;
  if (username !== before.username || password !== before.password) {
    changes.login = username || password ? { username, password } : null;
  }
  return changes;
}
