import { algorithmName } from "../../../shared/checksum";
import {
  type Aria2Options,
  fieldsFromAria2,
  optionNamesFor,
  optionCount,
  optionRate,
  savingOptions,
} from "../../../shared/links/aria2-options";
import type { Header } from "../../../shared/request";
import { MAX_PARALLEL, type SettingsPatch } from "../../../shared/settings";
import { EDITABLE, findFor } from "./controls";
import { confinedFolder } from "./folders";
import { type Method, type Methods, OK } from "./method";
import { refused, struct } from "./params";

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

const getGlobalOption: Method = ({ engine }) => {
  const { downloadDir, parallel, connections, speedLimit, remoteTime, skipExisting } =
    engine.settings();
  return {
    dir: downloadDir,
    ...connectionOptions(connections),
    "max-concurrent-downloads": String(parallel),
    "max-download-limit": "0",
    "max-overall-download-limit": String(speedLimit),
    "remote-time": String(remoteTime),
    "conditional-get": String(skipExisting),
  };
};

const changeGlobalOption: Method = async ({ engine }, [given]) => {
  const options = struct(given, "options");
  const parallel = optionCount(options, "max-concurrent-downloads");
  const speedLimit = optionRate(options, "max-overall-download-limit");
  const patch: SettingsPatch = savingOptions(options);
  if (parallel !== undefined) patch.parallel = Math.min(parallel, MAX_PARALLEL);
  if (speedLimit !== undefined) patch.speedLimit = speedLimit;
  await engine.updateSettings(patch);
  return OK;
};

export const OPTIONS: Methods = {
  "aria2.getOption": getOption,
  "aria2.changeOption": changeOption,
  "aria2.getGlobalOption": getGlobalOption,
  "aria2.changeGlobalOption": changeGlobalOption,
};
