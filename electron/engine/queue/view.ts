import type {
  ConnectionDetails,
  Download,
  DownloadDetails,
  SourceDetails,
} from "../../../shared/model";
import { type ByteRange, totalLength } from "../../../shared/ranges";
import { originOf } from "../../../shared/schemes";
import { describe } from "../kinds";
import type { SmallFileMeter } from "../net/speed-meter";
import type { Entry } from "./entry";

function chunksOf({ record, job }: Entry): readonly ByteRange[] {
  if (record.state.kind === "done") return record.finalSize ? [[0, record.finalSize]] : [];
  return job?.activity?.part?.received.toArray() ?? record.chunks;
}

const connectionsOf = ({ job, run }: Entry): ConnectionDetails[] =>
  (run && job?.activity?.describeConnections()) ?? [];

const speedOfEntry = ({ record, job }: Entry): number =>
  record.state.kind === "active" ? (job?.meter.calmSpeed() ?? 0) : 0;

export const totalSpeed = (active: ReadonlySet<Entry>, smallFiles: SmallFileMeter): number =>
  active.size === 0
    ? 0
    : [...active].reduce(
        (sum, entry) => sum + (entry.preview ? 0 : speedOfEntry(entry)),
        smallFiles.speed(),
      );

export function viewOf(entry: Entry): Download {
  const { record } = entry;
  const { id, url, name, dir, state, position, createdAt, startAt, resumable, notice, tag } =
    record;
  const chunks = chunksOf(entry);
  const { size, contentType, member, video = null, walk = null } = describe(record.detail);
  return {
    id,
    url,
    name,
    dir,
    state: entry.shownState,
    size: state.kind === "done" ? record.finalSize : size,
    doneBytes: totalLength(chunks),
    chunks,
    speed: speedOfEntry(entry),
    connections: connectionsOf(entry).length,
    position,
    createdAt,
    startAt,
    contentType,
    resumable,
    notice,
    missing: entry.isMissing ?? false,
    unverified: record.unverified ?? false,
    member,
    video,
    page: record.choices.page ?? null,
    group: record.group,
    walk,
    isPost: record.post !== undefined,
    tag,
  };
}

function sourcesOf(entry: Entry): SourceDetails[] {
  const { record, job, stats } = entry;
  const running = job?.activity?.describeSources() ?? [];
  const urls = new Set([record.url, ...record.mirrors, ...running.map(({ url }) => url)]);
  return [...urls].map((url) => {
    const reason = stats?.dropped.get(url) ?? null;
    const { status = "untried", speed = 0 } = running.find((source) => source.url === url) ?? {};
    const isLead = url === describe(record.detail).source;
    return {
      url,
      status: reason !== null ? "dropped" : isLead ? "trusted" : status,
      speed,
      reason,
    };
  });
}

export function detailsOf(entry: Entry): DownloadDetails {
  const { record } = entry;
  const { headers, logins, proxy } = record.secrets;
  return {
    download: viewOf(entry),
    connections: connectionsOf(entry),
    sources: sourcesOf(entry),
    redirects: record.redirects,
    checksum: record.checksum,
    verified: record.verified,
    history: record.history,
    headers,
    username: logins[originOf(record.url)]?.username ?? null,
    proxy,
    maxConnections: record.connections,
    speedLimit: record.speedLimit,
    choices: record.choices,
  };
}
