import { Recent } from "../net/recent";
import type { Identity, Validator } from "./details";
import { type DownloadRecord, NONE, NO_SECRETS, type Secrets } from "./record";

const QUEUED = { kind: "queued" } as const;
const NO_VALIDATOR: Validator = { values: NONE, status: "new" };

const texts = new Recent<string>(256);
const dates = new Recent<Validator>(256);
const choices = new Recent<DownloadRecord["choices"]>(64);

const shared = (text: string): string => texts.ensure(text, () => text);

/** A piece that was cut from a longer string keeps all of that alive. */
const copyOf = (text: string): string => String(JSON.parse(JSON.stringify(text)));

const orNone = <Item>(items: Item[]): Item[] => (items.length > 0 ? items : NONE);

export const orNoSecrets = (secrets: Secrets): Secrets =>
  JSON.stringify(secrets) === JSON.stringify(NO_SECRETS) ? NO_SECRETS : secrets;

/** A finished file is never resumed, so only what describes it is kept. */
function ofFinished(identity: Identity, url: string): Identity {
  const { link, since, size, type, encoding, digest, content, date } = identity;
  return {
    link: link === url ? url : link,
    server: null,
    since,
    tag: NO_VALIDATOR,
    date: dates.ensure(date.values[0] ?? "", () => ({
      values: date.values.slice(0, 1),
      status: "new",
    })),
    size,
    type: type && shared(type),
    encoding,
    digest,
    content,
    mirrors: NONE,
  };
}

/**
 * Lets a record at rest share what it has in common with its neighbours, since a list may hold
 * 100,000. What is shared is replaced, never changed in place.
 */
export function slim(record: DownloadRecord): DownloadRecord {
  const { state, detail, stamp, url } = record;
  record.name = copyOf(record.name);
  record.root = shared(record.root);
  record.dir = shared(record.dir);
  record.choices = choices.ensure(JSON.stringify(record.choices), () => record.choices);
  record.mirrors = orNone(record.mirrors);
  record.redirects = orNone(record.redirects);
  record.history = orNone(record.history);
  if (record.chunks.length === 0) record.chunks = NONE;
  if (state.kind === "queued") record.state = QUEUED;
  if (state.kind !== "done") return record;
  if (detail.kind === "file") detail.identity &&= ofFinished(detail.identity, url);
  if (stamp) {
    const { size, inode, bornNs, modifiedNs, edges } = stamp;
    record.stamp = { size, inode, bornNs: shared(bornNs), modifiedNs: shared(modifiedNs), edges };
  }
  return record;
}
