import { setImmediate as nextTurn } from "node:timers/promises";
import { fromRandomAccessReaderPromise } from "yauzl";
import type { ArchiveEntry } from "../../../../shared/model";
import { type Problem, SluiceError, messageOf } from "../../../../shared/problems";
import type { Member } from "../../store/details";
import { type DirectoryRecord, toRecord } from "./zip-record";
import { type ArchiveSource, TailReader } from "./tail-reader";

export interface ListedMember {
  entry: ArchiveEntry;
  member: Member;
}

const RECORD_SIGNATURE = Buffer.from("PK\x01\x02", "latin1");
const MAX_EXTRA_FIELD_BYTES = 0xffff;
const RECORDS_PER_TURN = 500;

interface Directory {
  start: number;
  records: DirectoryRecord[];
}

async function readDirectory(reader: TailReader, size: number): Promise<Directory> {
  // Left to yauzl, one bad name or size would fail the whole listing.
  const zip = await fromRandomAccessReaderPromise(reader, size, {
    decodeStrings: false,
    validateEntrySizes: false,
  });
  const start = Number(zip.readEntryCursor);
  const records: DirectoryRecord[] = [];
  for await (const entry of zip.eachEntry()) {
    records.push(toRecord(entry));
    if (records.length % RECORDS_PER_TURN === 0) await nextTurn();
    // Writers that know no ZIP64 let the 16-bit count of files wrap around.
    if (records.length === zip.entryCount && reader.continuesWith(RECORD_SIGNATURE)) {
      zip.entryCount += 1;
    }
  }
  return { start, records };
}

function explain(error: unknown): SluiceError {
  const cause = messageOf(error);
  if (cause.startsWith("End of central directory record signature not found")) {
    return new SluiceError("archive-unsupported", "This is not a ZIP archive, or it is cut short.");
  }
  if (cause.startsWith("multi-disk")) {
    return new SluiceError("archive-unsupported", "This is one part of a split ZIP archive.");
  }
  if (cause.startsWith("strong encryption")) {
    return new SluiceError("archive-encrypted", "The archive is encrypted.");
  }
  return new SluiceError("archive-damaged", `The archive is damaged: ${cause}.`);
}

/** `limit` is where the next thing in the archive starts. */
function toListed(record: DirectoryRecord, limit: number): ListedMember {
  const { path, offset, earliestEnd, size, compressedSize, crc32, method, modifiedAt } = record;
  const fits = earliestEnd <= limit && Number.isSafeInteger(size);
  const damage: Problem | null = fits
    ? null
    : { code: "archive-damaged", message: `${path} does not fit its place in the archive.` };
  // Only the local header knows the length of its extra field, so the span runs up to the limit.
  const end = Math.max(offset, Math.min(limit, earliestEnd + MAX_EXTRA_FIELD_BYTES));
  return {
    entry: { path, size, compressedSize, modifiedAt, problem: record.problem ?? damage },
    member: { path, span: [offset, end], size, compressedSize, crc32, method, modifiedAt },
  };
}

/**
 * Lists the files of a ZIP archive, in the order of their data, with one read for the tail and one
 * more when the directory starts before it. Of two files with one path, the later counts.
 */
export async function listMembers(source: ArchiveSource): Promise<ListedMember[]> {
  const reader = new TailReader(source);
  const { start, records } = await readDirectory(reader, source.size).catch((error: unknown) => {
    throw reader.failure ?? explain(error);
  });
  records.sort((a, b) => a.offset - b.offset);
  const byPath = new Map<string, ListedMember>();
  for (const [index, record] of records.entries()) {
    const limit = Math.min(records[index + 1]?.offset ?? start, start);
    if (!record.isFolder) byPath.set(record.path, toListed(record, limit));
  }
  return [...byPath.values()];
}
