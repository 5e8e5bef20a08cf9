import { formatBytes } from "../../../../shared/format";
import { SluiceError } from "../../../../shared/problems";
import type { ByteRange } from "../../../../shared/ranges";
import { KiB } from "../../../../shared/units";
import { type Body, type Facts, Mislabelled, unplaced } from "../../protocols/protocol";
import { unpackDocument } from "../file/peek";
import type { Version } from "./log";
import { Refused, type Requests } from "./requests";

/** A reply that takes up a cut one starts this much early, to show that it is of the same bytes. */
const OVERLAP = KiB;

/** Nodes of a CDN may each have their own tag or their own date, but hardly both. */
export function isOtherVersion(known: Version | Facts, { size, tag, modified }: Facts): boolean {
  if (known.size !== null && size !== null && known.size !== size) return true;
  const comparisons = [
    [known.tag, tag],
    [known.modified, modified],
  ].filter((pair) => !pair.includes(null));
  return comparisons.length > 0 && comparisons.every(([before, now]) => before !== now);
}

/** It has more bytes than may be held in memory. */
export class TooLarge extends SluiceError {
  constructor(
    limit: number,
    readonly facts: Facts,
  ) {
    super(
      "bad-manifest",
      `${facts.url.host} sent a segment or playlist of more than ${formatBytes(limit)}.`,
    );
  }
}

export interface ReadOptions {
  limit: number;
  /** Runs `work` once so many bytes may be held. */
  reserve?(length: number | null, work: () => Promise<void>): Promise<void>;
}

/** Bytes on their way into memory. */
class Arrival {
  facts: Facts | undefined;
  length = 0;
  #buffer = Buffer.of();

  constructor(
    private readonly range: ByteRange,
    private readonly limit: number,
  ) {}

  /** Null while unknown. */
  get expected(): number | null {
    const [from, to] = this.range;
    const end = Math.min(to, this.facts?.size ?? Infinity);
    return end === Infinity ? null : end - from;
  }

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.length);
  }

  /** Returns the sink for a reply's bytes, which may start before those that are wanted. */
  sinkFor({ facts, start, stream }: Body): (bytes: Buffer) => void {
    const [from, to] = this.range;
    if (this.facts && isOtherVersion(this.facts, facts)) this.length = 0;
    this.facts = facts;
    if (start > from + this.length) throw new Refused(unplaced(facts.url.host));
    if ((this.expected ?? 0) > this.limit) throw new TooLarge(this.limit, facts);
    let at = start - from;
    return (chunk) => {
      const bytes = chunk.subarray(Math.max(0, -at), Math.max(0, to - from - at));
      this.#put(Math.max(0, at), bytes, facts);
      at += chunk.length;
      if (at > to - from || (at === to - from && start < from)) stream.cancel();
    };
  }

  #put(at: number, bytes: Buffer, facts: Facts): void {
    const again = Math.max(0, Math.min(bytes.length, this.length - at));
    if (this.#buffer.subarray(at, at + again).compare(bytes, 0, again) !== 0) {
      this.length = 0;
      throw new Mislabelled(facts.url.host);
    }
    if (again === bytes.length) return;
    const end = at + bytes.length;
    if (end > this.limit) throw new TooLarge(this.limit, facts);
    if (end > this.#buffer.length)
      this.#buffer = Buffer.concat([this.bytes], Math.max(end, this.expected ?? 2 * end));
    this.length += bytes.copy(this.#buffer, this.length, again);
  }
}

/** Reads a resource into memory, and takes up a reply that is cut for as long as each brings more. */
export async function readWhole(
  requests: Requests,
  url: string,
  range: ByteRange | undefined,
  options: ReadOptions,
): Promise<{ bytes: Buffer; facts: Facts }> {
  const [from, to] = range ?? [0, Infinity];
  const arrival = new Arrival([from, to], options.limit);
  for (let before = 0; ; before = arrival.length) {
    const asked: ByteRange | undefined =
      before > 0 ? [from + Math.max(0, before - OVERLAP), to] : range;
    const failure = await requests
      .ask(url, asked, (body, pour) => {
        const sink = arrival.sinkFor(body);
        return options.reserve?.(arrival.expected, () => pour(sink)) ?? pour(sink);
      })
      .then(
        () => undefined,
        (error: unknown) => error,
      );
    const { facts, bytes, expected } = arrival;
    if (facts && !failure && bytes.length === (expected ?? bytes.length))
      return {
        bytes: facts.encoding && !range ? await unpackDocument(bytes, facts.encoding) : bytes,
        facts,
      };
    const isCut =
      !failure || (failure instanceof SluiceError && failure.code === "connection-lost");
    if (!isCut || arrival.length <= before)
      throw (
        failure ?? new SluiceError("bad-reply", `${facts?.url.host} sent only part of a segment.`)
      );
  }
}

/** What is stored is of another version of the video than the server now has. */
export class VideoChanged extends Error {
  /** One of quite another length may be a clip that says "expired", and is no reason to give bytes up. */
  readonly isAlike: boolean;

  /** `ratio` is the new length to the old. */
  constructor(ratio: number) {
    super("The video has changed.");
    this.isAlike = Math.abs(ratio - 1) < 0.2;
  }
}

export const unusable = (url: string, what: string): SluiceError =>
  new SluiceError("segment-missing", `What ${new URL(url).host} sent ${what}.`);
