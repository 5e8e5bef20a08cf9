import { join } from "node:path";
import { differenceOf } from "../kinds";
import { type DownloadRecord, addHistory, forgetProgress, setExpectations } from "../store/record";
import type { Queue } from "./context";
import { tryAgain, whileStopped } from "./control";
import type { Entry } from "./entry";
import { hasProblem } from "./states";

const requestOf = ({ url, mirrors, checksum, secrets }: DownloadRecord): string =>
  JSON.stringify([url, mirrors, checksum, { ...secrets, session: null }]);

/** What a download is known by in its listing. Format 1 did not record what a Metalink called a file. */
const keysOf = (
  { listedAs, dir, name, url, mirrors }: DownloadRecord,
  isListed: boolean,
): string[] => [
  ...(listedAs ? [`listed as ${listedAs}`] : []),
  ...(isListed || !listedAs ? [join(dir, name), url, ...mirrors] : []),
];

async function update(queue: Queue, entry: Entry, fresh: DownloadRecord): Promise<void> {
  const { record } = entry;
  // A tag's owner has said anew how to ask and what to expect; anyone else's edits stand.
  const secrets = record.tag || record.url !== fresh.url ? fresh.secrets : record.secrets;
  const listed = {
    ...fresh,
    secrets,
    checksum: fresh.checksum ?? (record.tag ? null : record.checksum),
  };
  const difference = differenceOf(record.detail, listed.detail);
  if (record.tag) record.choices = listed.choices;
  if (!difference && requestOf(record) === requestOf(listed)) return;
  await whileStopped(queue, entry, async () => {
    const isDone = record.state.kind === "done";
    const { algorithm, hex } = record.checksum ?? {};
    const hasOtherChecksum =
      listed.checksum?.algorithm === algorithm && listed.checksum?.hex !== hex;
    const startsOver =
      difference === "content" || (isDone ? hasOtherChecksum : difference === "layout");
    if (startsOver) {
      forgetProgress(record);
      record.notice = isDone
        ? "Its listing has a newer version, which is saved beside the earlier one."
        : "Its listing has changed, so the download started again from zero.";
      addHistory(record, record.notice);
    }
    if (startsOver || difference) record.detail = listed.detail;
    if (isDone ? startsOver : (record.listedAs ?? listed.listedAs) !== listed.listedAs)
      Object.assign(record, { name: listed.name, dir: record.tag ? listed.dir : record.dir });
    setExpectations(record, { checksum: listed.checksum });
    const session =
      record.url === listed.url && !difference ? record.secrets.session : fresh.secrets.session;
    const { url, mirrors, listedAs } = listed;
    Object.assign(record, { url, mirrors, listedAs, secrets: { ...secrets, session } });
    entry.stats = undefined;
    if (isDone ? startsOver : hasProblem(record.state.kind)) tryAgain(queue, entry);
    queue.registry.save(entry);
  });
}

/** Brings a group's downloads in line with what its link lists now. Returns what has no partner on either side. */
export async function reconcile(
  queue: Queue,
  entries: readonly Entry[],
  listed: readonly DownloadRecord[],
): Promise<{ added: DownloadRecord[]; unlisted: Entry[] }> {
  const byKey = new Map(
    entries.flatMap((entry) => keysOf(entry.record, false).map((key) => [key, entry] as const)),
  );
  const unlisted = new Set(entries);
  const added: DownloadRecord[] = [];
  // A Metalink of one file names its latest version, whatever that is called.
  const isSingle =
    entries.length === 1 && listed.length === 1 && listed[0]?.group?.kind === "metalink";
  const only = isSingle ? entries.find(({ record }) => record.state.kind !== "done") : undefined;
  for (const record of listed) {
    const entry =
      keysOf(record, true)
        .map((key) => byKey.get(key))
        .find((found) => found && unlisted.has(found)) ?? only;
    if (entry && unlisted.delete(entry)) await update(queue, entry, record);
    else added.push({ ...record, group: entries[0]?.record.group ?? record.group });
  }
  return { added, unlisted: [...unlisted] };
}
