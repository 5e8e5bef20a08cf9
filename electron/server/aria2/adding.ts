import type { DownloadId } from "../../../shared/model";
import {
  type Aria2Options,
  fieldsFromAria2,
  optionText,
} from "../../../shared/links/aria2-options";
import { parseMetalink } from "../../../shared/links/metalink";
import { type AddRequest, type Batch, linkFault } from "../../../shared/request";
import { PROTOCOL_NAMES } from "../../../shared/schemes";
import type { Settings } from "../../../shared/settings";
import { containerNamed } from "../../../shared/video";
import { ignore } from "../../engine/system-error";
import { placeAt } from "./controls";
import { confinedFolder } from "./folders";
import type { Method, Methods } from "./method";
import { count, refused, struct, text, texts } from "./params";
import type { Session } from "./session";

async function confine(settings: Settings, asked: readonly AddRequest[]): Promise<AddRequest[]> {
  const requests: AddRequest[] = [];
  for (const { dir, subfolders, ...rest } of asked)
    requests.push({ dir: await confinedFolder(settings, { dir, subfolders }), ...rest });
  return requests;
}

async function handOff(
  session: Session,
  asked: readonly AddRequest[],
  position: unknown,
  batch?: Batch,
): Promise<DownloadId[]> {
  const { engine } = session;
  const index = position === undefined || position === null ? null : count(position, "position");
  const confined = confine(engine.settings(), asked);
  // Calls may overlap, and a look at one's folder must not let a later one get ahead in the queue.
  const turn = Promise.allSettled([session.latestHandOff, confined]).then(async () => ({
    added: engine.add(await confined, batch),
  }));
  session.latestHandOff = turn.then(ignore, ignore);
  const downloads = await (await turn).added;
  const ids = downloads.map(({ id }) => id);
  if (index !== null) await placeAt(session, ids, index);
  session.options.onHandOff?.(downloads);
  return ids;
}

function withDefaults({ defaults }: Session, given: unknown): Aria2Options {
  const options = struct(given ?? {}, "options");
  // Clients send an empty value for what their user has left alone.
  const unset = Object.entries(defaults).filter(([name]) => !optionText(options, name));
  return { ...options, ...Object.fromEntries(unset) };
}

/** As in aria2, links that cannot be used are passed over while another can. */
const addUri: Method = async (session, [uris, options, position]) => {
  const links = texts(uris, "uris").map((link) => link.trim());
  const [url, ...mirrors] = new Set(links.filter((link) => linkFault(link) === undefined));
  if (!url) throw refused((links[0] && linkFault(links[0])) || "No URI to download.");
  const fields = fieldsFromAria2(withDefaults(session, options), 1 + mirrors.length, url);
  // Whoever names a media file does not want a manifest in it.
  const video = containerNamed(fields.name ?? "") && {};
  const [id] = await handOff(session, [{ url, mirrors, video, ...fields }], position);
  return id;
};

const addMetalink: Method = (session, [metalink, ...rest]) => {
  // AriaNg and Aria2 Integration pass a list of links here, as they do to addTorrent.
  const [options, position] = Array.isArray(rest[0]) ? rest.slice(1) : rest;
  const files = parseMetalink(Buffer.from(text(metalink, "metalink"), "base64"));
  // The Metalink names its own files and their checksums.
  const common = { ...withDefaults(session, options), out: null, checksum: null };
  const requests = files.map((file) => ({
    ...file,
    ...fieldsFromAria2(common, 1 + (file.mirrors?.length ?? 0), file.url),
  }));
  return handOff(
    session,
    requests,
    position,
    requests.length > 1 ? { name: "Metalink" } : undefined,
  );
};

export const ADDING: Methods = {
  "aria2.addUri": addUri,
  "aria2.addMetalink": addMetalink,
  "aria2.addTorrent": () => {
    throw refused(`Torrents are unsupported: Sluice downloads over ${PROTOCOL_NAMES}.`);
  },
};
