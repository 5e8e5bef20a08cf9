import { algorithmName } from "../../../shared/checksum";
import {
  type Aria2Options,
  fieldsFromAria2,
  optionNamesFor,
  optionCount,
  optionRate,
  optionText,
  savingOptions,
} from "../../../shared/links/aria2-options";
import type { Header } from "../../../shared/request";
import { MAX_PARALLEL, type SettingsPatch, slotsOf } from "../../../shared/settings";
import { EDITABLE, findFor } from "./controls";
import { confinedFolder } from "./folders";
import { type Method, type Methods, OK } from "./method";
import { refused, struct } from "./params";
import type { Session } from "./session";

const nameOf = ([name]: Header): string => name.toLowerCase();
const hasOwnOption = (header: Header): boolean => /^(?:referer|user-agent)$/.test(nameOf(header));

const connectionOptions = (connections: number): Record<string, string> => ({
  "max-connection-per-server": String(connections),
  split: String(connections),
});

const getOption: Method = (session, [gid]) => {
  const { engine } = session;
  const { download, status } = session.find(gid);
  const place = { dir: download.dir, out: download.name };
  if (status === "removed") return place;
  const { headers, checksum, username, proxy, maxConnections, speedLimit, choices } =
    engine.details(download.id);
  const lines = headers.filter((header) => !hasOwnOption(header)).map((pair) => pair.join(": "));
  const set = {
    ...Object.fromEntries(headers.filter(hasOwnOption).map((pair) => [nameOf(pair), pair[1]])),
    header: lines.map((line) => `${line}\n`).join(""),
    checksum: checksum && `${algorithmName(checksum.algorithm).toLowerCase()}=${checksum.hex}`,
    [optionNamesFor(download.url).user]: username,
    "all-proxy": proxy,
    "remote-time": choices.remoteTime && "true",
    "conditional-get": choices.skipExisting && "true",
    "no-netrc": choices.noNetrc && "true",
  };
  return {
    ...place,
    ...connectionOptions(maxConnections ?? engine.settings().connections),
    "max-download-limit": String(speedLimit),
    ...Object.fromEntries(Object.entries(set).filter(([, value]) => value)),
  };
};

/** Three options share the one list of headers, and a change to one must leave the others. */
function headersAfter(options: Aria2Options, old: Header[], given: Header[] = []): Header[] {
  const replaced = (header: Header): boolean =>
    given.some((other) => nameOf(other) === nameOf(header)) ||
    options[hasOwnOption(header) ? nameOf(header) : "header"] !== undefined;
  return [...old.filter((header) => !replaced(header)), ...given];
}

const changeOption: Method = async (session, [gid, given]) => {
  const { engine } = session;
  const { download } = findFor(session, gid, EDITABLE, "changed");
  const { username, headers, sources } = engine.details(download.id);
  const options = struct(given, "options");
  const { user, passwd } = optionNamesFor(download.url);
  const newPasswordOnly = passwd in options && !(user in options);
  if (newPasswordOnly && !username) throw refused(`Set ${user} before or with ${passwd}.`);

  const named = newPasswordOnly ? { ...options, [user]: username } : options;
  const {
    paused: _,
    dir,
    subfolders,
    ...changes
  } = fieldsFromAria2(named, sources.length, download.url);
  const folder = await confinedFolder(engine.settings(), { dir, subfolders }, download.dir);
  if (folder !== undefined) Object.assign(changes, { dir: folder });
  if (["header", "referer", "user-agent"].some((name) => name in options)) {
    changes.headers = headersAfter(options, headers, changes.headers);
  }
  if (Object.keys(changes).length > 0) await engine.edit(download.id, changes);
  return OK;
};

const getGlobalOption: Method = ({ engine, defaults }) => {
  const { downloadDir, connections, speedLimit, remoteTime, skipExisting } = engine.settings();
  return {
    dir: downloadDir,
    ...connectionOptions(connections),
    "max-concurrent-downloads": String(slotsOf(engine.settings())),
    "max-download-limit": "0",
    "max-overall-download-limit": String(speedLimit),
    "remote-time": String(remoteTime),
    "conditional-get": String(skipExisting),
    ...defaults,
  };
};

const DEFAULTABLE = ["dir", "split", "max-connection-per-server", "max-download-limit"];

async function defaultsAfter(
  { engine, defaults }: Session,
  options: Aria2Options,
): Promise<Session["defaults"]> {
  const given = DEFAULTABLE.filter((name) => name in options).map((name): [string, string] => [
    name,
    optionText(options, name) ?? "",
  ]);
  const changes = Object.fromEntries(given);
  const { dir, speedLimit } = fieldsFromAria2(changes);
  if (speedLimit !== undefined) changes["max-download-limit"] = String(speedLimit);
  if (dir) {
    changes.dir = await confinedFolder(engine.settings(), { dir }).then(
      String,
      (error: unknown) => {
        // A client that sends all its options at once, with a folder of another machine, still gets the rest.
        if (Object.keys(options).length === 1) throw error;
        return defaults.dir ?? "";
      },
    );
  }
  return Object.fromEntries(
    Object.entries({ ...defaults, ...changes }).filter(([, value]) => value),
  );
}

const changeGlobalOption: Method = async (session, [given]) => {
  const { engine } = session;
  const options = struct(given, "options");
  const parallel = optionCount(options, "max-concurrent-downloads");
  const speedLimit = optionRate(options, "max-overall-download-limit");
  const patch: SettingsPatch = savingOptions(options);
  if (parallel !== undefined) patch.parallel = Math.min(parallel, MAX_PARALLEL);
  if (speedLimit !== undefined) patch.speedLimit = speedLimit;
  session.defaults = await defaultsAfter(session, options);
  await engine.updateSettings(patch);
  return OK;
};

export const OPTIONS: Methods = {
  "aria2.getOption": getOption,
  "aria2.changeOption": changeOption,
  "aria2.getGlobalOption": getGlobalOption,
  "aria2.changeGlobalOption": changeGlobalOption,
};
