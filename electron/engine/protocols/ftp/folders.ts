import { SluiceError } from "../../../../shared/problems";
import { networkError } from "../../net/errors";
import type { Errand } from "../file-server/errand";
import {
  type Listed,
  MAX_LISTING_BYTES,
  checkListingSize,
  childrenOf,
  inFolder,
  isChildName,
  quoted,
  readable,
} from "../file-server/paths";
import { denied } from "../file-server/refused";
import type { Folder } from "../protocol";
import { DataLine, passiveCommand } from "./data";
import { type Entry, parseFacts, parseListLine } from "./listing-lines";
import {
  type Reply,
  detailOf,
  folderIn,
  isDone,
  isUnknown,
  refusalOf,
  sizeIn,
  timeIn,
} from "./replies";
import type { Session } from "./session";
import { outcomeOf } from "./transfer";

/** How many symbolic links are asked about in one round trip. */
const LINKS_AT_ONCE = 32;

/** The lines of a listing of the current folder, or the reply that refuses it. */
async function readLines(
  session: Session,
  errand: Errand,
  command: string,
  offered?: Reply,
): Promise<string[] | Reply> {
  const offer = offered ?? (await session.ask(errand, passiveCommand(session)))[0];
  const data = await DataLine.dial(session, errand, offer);
  try {
    session.control.send(command);
    const first = await data.started();
    // Some servers call an empty folder an error.
    if (first.code >= 300) return /no files/i.test(first.text) ? [] : first;
    let text = "";
    const isOrderly = await errand.wait(
      data.read((bytes) => {
        text += bytes.toString("latin1");
        if (text.length > MAX_LISTING_BYTES) data.close();
      }),
    );
    checkListingSize(text.length, errand.url);
    const outcome = await errand.wait(outcomeOf(session, first));
    if (!isDone(outcome)) throw refusalOf(errand.url, outcome);
    if (!isOrderly) throw networkError(null, errand.url.host);
    // vsftpd says so with a 226.
    if (/failed to open/i.test(outcome.text)) throw denied(errand.url, detailOf(outcome));
    return text.split(/\r?\n/).filter((line) => !/^(total \S+)?\s*$/i.test(line));
  } finally {
    data.close();
  }
}

function parseAll(
  lines: string[],
  parse: (line: string) => Entry | undefined,
  { host }: URL,
): Entry[] {
  const parsed = lines.map((line) => parse(line));
  const entries = parsed.filter((entry) => entry !== undefined);
  // A stray line is a server's remark, or the rest of a name with a line break in it.
  if (2 * entries.length >= lines.length) return entries;
  const sample = quoted(lines[parsed.indexOf(undefined)] ?? "");
  throw new SluiceError(
    "link-refused",
    `${host} lists its folders in a form that Sluice cannot read: “${sample}”.`,
  );
}

async function readEntries(session: Session, errand: Errand, offer: Reply): Promise<Entry[]> {
  // Without -a, most servers leave out names that begin with a dot. A few take it for a name.
  const commands = [...(session.hasMlsd ? ["MLSD"] : []), "LIST -a", "LIST"];
  let refusal = offer;
  for (const [index, command] of commands.entries()) {
    const lines = await readLines(session, errand, command, index === 0 ? offer : undefined);
    if (!Array.isArray(lines)) refusal = lines;
    else if (lines.length > 0 || command !== "LIST -a")
      return parseAll(lines, command === "MLSD" ? parseFacts : parseListLine, errand.url);
  }
  throw refusalOf(errand.url, refusal, true);
}

/** What symbolic links lead to. `here` is the current folder, which each try to enter one returns to. */
async function follow(
  session: Session,
  errand: Errand,
  links: Entry[],
  here: string | null,
): Promise<Listed[]> {
  const questions = links.map(({ name }) => {
    const path = inFolder(".", name);
    return [`SIZE ${path}`, `MDTM ${path}`, ...(here ? [`CWD ${path}`, `CWD ${here}`] : [])];
  });
  const replies = await session.ask(errand, ...questions.flat());
  return links.flatMap(({ name }) => {
    const [sized, dated, entered, returned] = replies.splice(0, here ? 4 : 2);
    if (!sized || !dated) return [];
    if (returned && !isDone(returned)) throw refusalOf(errand.url, returned, true);
    const isFolder = entered ? isDone(entered) : !isDone(sized);
    const exists = isFolder || isDone(sized) || isUnknown(sized);
    return exists ? { name, isFolder, size: sizeIn(sized), modified: timeIn(dated) } : [];
  });
}

/** The folder is entered and not named in LIST, where servers would read options and patterns into it. */
export async function list(session: Session, errand: Errand, path: string): Promise<Folder | null> {
  const enter = path === "" ? "NOOP" : `CWD ${path}`;
  const [entered, place, offer] = await session.askAtHome(
    errand,
    enter,
    "PWD",
    passiveCommand(session),
  );
  if (path !== "" && !isDone(entered)) {
    const [sized] = await session.ask(errand, `SIZE ${path}`);
    if (isDone(sized) || (isUnknown(sized) && !path.endsWith("/"))) return null;
    throw refusalOf(errand.url, entered);
  }
  session.isAway = path !== "";
  const here = folderIn(place);
  const entries = (await readEntries(session, errand, offer)).filter(
    ({ name, type }) => type !== "other" && isChildName(name) && !name.includes("\r"),
  );
  const listed: Listed[] = entries
    .filter(({ type }) => type !== "link")
    .map(({ type, ...entry }) => ({ ...entry, isFolder: type === "folder" }));
  const links = entries.filter(({ type }) => type === "link");
  while (links.length > 0)
    listed.push(...(await follow(session, errand, links.splice(0, LINKS_AT_ONCE), here)));
  return { kind: "folder", realPath: here && readable(here), children: childrenOf(errand, listed) };
}
