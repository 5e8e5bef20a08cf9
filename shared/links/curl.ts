import { SluiceError } from "../problems";
import { type Header, parseHeaderLine } from "../request";
import { ANY_SCHEME } from "../schemes";
import { parseRate } from "../units";
import type { Collector, Fields } from "./collector";
import { type Option, encodedData, formOf } from "./curl-data";
import { placeOf, relativeParts } from "./paths";
import { NOT_A_LINK, resemblesLink, startsLink } from "./scan";
import { type Command, isCmd, splitCommand } from "./shell";

/** Any prompt before a command, as opposed to a sentence that starts with the word. */
const PROMPT = new RegExp(
  String.raw`[^\S\n]*(?:[$>%] )?(?=curl(?:\.exe)?\s+(?:[-"'$^\\]|${ANY_SCHEME}:))`,
  "iy",
);
const SHORT_NAMES: Record<string, string> = {
  A: "user-agent",
  b: "cookie",
  d: "data",
  e: "referer",
  F: "form",
  G: "get",
  g: "globoff",
  H: "header",
  o: "output",
  T: "upload-file",
  u: "user",
  X: "request",
  x: "proxy",
};
const SHORT_WITH_VALUE = "AbCcDdEeFHKmoPQrTtUuwXxYyz";
const LONG_WITH_VALUE =
  /^(?:user-agent|cookie(?:-jar)?|data(?:-\w+)?|json|form(?:-string)?|referer|header|output(?:-dir)?|upload-file|user|request|proxy(?:-user|-header)?|url|oauth2-bearer|limit-rate|range|continue-at|max-\w+|connect-timeout|retry(?:-delay|-max-time)?|cacert|cert|key|pubkey|pass|hostpub\w+|ftp-(?:method|port|account)|quote|resolve|write-out|dump-header|config|proto|doh-url|preproxy)$/;

/** Options by their long names. A word that belongs to none is a `url`, as it is to curl. */
function optionsOf(words: string[]): Option[] {
  const options: Option[] = [];
  for (let word; (word = words.shift()) !== undefined;) {
    if (word.startsWith("--")) {
      const [, name = "", value] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
      options.push([name, value ?? (LONG_WITH_VALUE.test(name) ? (words.shift() ?? "") : "")]);
    } else if (word.startsWith("-")) {
      for (let at = 1; at < Math.min(word.length, 20); at++) {
        const letter = word.charAt(at);
        const takesValue = SHORT_WITH_VALUE.includes(letter);
        options.push([
          SHORT_NAMES[letter] ?? letter,
          takesValue ? word.slice(at + 1) || (words.shift() ?? "") : "",
        ]);
        if (takesValue) break;
      }
    } else {
      options.push(["url", word]);
    }
  }
  return options;
}

const valuesOf = (options: Option[], name: string): string[] =>
  options.filter(([given]) => given === name).map(([, value]) => value);

function headersOf(options: Option[]): Header[] {
  const cookies = valuesOf(options, "cookie");
  if (cookies.some((cookie) => cookie !== "" && !cookie.includes("="))) {
    throw new SluiceError(
      "bad-input",
      "The command takes its cookies from a file, which Sluice does not open.",
    );
  }
  const lines = [
    // `Name;` is curl's way to send an empty header, and `:name` is HTTP/2's own.
    ...valuesOf(options, "header").filter((line) => !/^:|^[\w-]+;$/.test(line)),
    ...valuesOf(options, "user-agent").map((agent) => `User-Agent: ${agent}`),
    ...valuesOf(options, "referer").map((referer) => `Referer: ${referer.replace(/;auto$/, "")}`),
    ...valuesOf(options, "oauth2-bearer").map((token) => `Authorization: Bearer ${token}`),
    ...(cookies.length > 0 ? [`Cookie: ${cookies.join("; ")}`] : []),
  ];
  return lines.flatMap((line) => {
    const header = parseHeaderLine(line);
    if (!header)
      throw new SluiceError(
        "bad-input",
        'A header in the command is not of the form "Name: value".',
      );
    return header[1] === "" ? [] : [header];
  });
}

function fieldsOf(options: Option[], output: string | undefined): Fields {
  const last = (name: string): string | undefined => valuesOf(options, name).at(-1);
  const post = last("get") === undefined ? formOf(options) : undefined;
  const implied = last("upload-file") === undefined ? (post ? "POST" : "GET") : "PUT";
  const method = last("request")?.toUpperCase() ?? implied;
  if (method !== "GET" && method !== "POST") {
    throw new SluiceError(
      "bad-input",
      `The command sends a ${method.slice(0, 20)} request; Sluice downloads with GET and POST.`,
    );
  }
  // The folder in a pasted command is another machine's, so only the name is kept.
  const path = output && !relativeParts(output) ? output.split(/[/\\]/).at(-1) : output;
  const fields: Fields = path && !/^(?:-|null|\.\.|~)$|#\d/.test(path) ? placeOf(path) : {};
  const headers = headersOf(options);
  if (method === "POST") fields.body = post?.body ?? "";
  if (method === "POST" && post?.type && !headers.some(([name]) => /^content-type$/i.test(name)))
    headers.push(["Content-Type", post.type]);
  if (headers.length > 0) fields.headers = headers;
  const [username, ...password] = last("user")?.split(":") ?? [];
  if (username) fields.login = { username, password: password.join(":") };
  const proxy = last("proxy");
  if (proxy) fields.proxy = proxy;
  const speedLimit = parseRate(last("limit-rate") ?? "");
  if (speedLimit) fields.speedLimit = speedLimit;
  return fields;
}

function addCommand({ words, complete }: Command, into: Collector): void {
  if (!complete) {
    return into.skip(
      words.slice(0, 2).join(" "),
      "The curl command is cut short: a quote is never closed.",
    );
  }
  const options = optionsOf(words.slice(1));
  const outputs = valuesOf(options, "output");
  // With `--get`, the data goes into the query.
  const query = valuesOf(options, "get").length > 0 ? encodedData(options) : "";
  const literal = valuesOf(options, "globoff").length > 0;
  const wantsTls = options.some(([name]) => /^(?:ftp-)?ssl(?:-reqd)?$/.test(name));
  for (const given of valuesOf(options, "url")) {
    if (resemblesLink(given) && !startsLink(given)) into.skip(given, NOT_A_LINK);
    if (!startsLink(given)) continue;
    const link = wantsTls ? given.replace(/^ftp:/i, "ftpes:") : given;
    const url = query ? `${link}${link.includes("?") ? "&" : "?"}${query}` : link;
    const links = literal ? [url] : into.expand(url);
    const output = outputs.shift();
    into.add(links, () => fieldsOf(options, links.length === 1 ? output : undefined));
  }
}

/** Whether a line of `text` starts a curl command. */
export const holdsCurl = (text: string): boolean =>
  new RegExp(`^${PROMPT.source}`, "im").test(text);

/** Reads any curl commands on the line at `start`, and says where the text after them begins. */
export function readCurl(text: string, start: number, into: Collector): number {
  let cmd: boolean | undefined;
  let at = start;
  do {
    PROMPT.lastIndex = at;
    if (!PROMPT.test(text)) break;
    cmd ??= isCmd(text, PROMPT.lastIndex);
    const command = splitCommand(text, PROMPT.lastIndex, cmd);
    addCommand(command, into);
    at = command.end;
  } while (text[at - 1] !== "\n");
  return at;
}
