import { SluiceError } from "../../../../shared/problems";
import { totalLength } from "../../../../shared/ranges";
import type { AddRequest } from "../../../../shared/request";
import { MANIFEST_NOTICE } from "../../../../shared/video";
import { canHash } from "../../disk/hash";
import { unpackedPath } from "../../parts/folder";
import type { PartFile } from "../../parts/part-file";
import { type WholeFile, publish } from "../../parts/publish";
import type { DetailOf } from "../../store/details";
import type { DownloadRecord } from "../../store/record";
import { ignore } from "../../system-error";
import type { Job } from "../job";
import type { Kind } from "../kind";
import { START_BYTES, decode, layersOf } from "./decode";
import { isManifest, readDocument } from "./document";
import type { FileDownload } from "./download";
import { checkForms, findDamage, isCheckable, unpack } from "./finish";
import { takeOver } from "./identity/takeover";
import type { Opening } from "./opener";
import { refetch } from "./repairs";
import { type Plan, runTransfer } from "./run";
import { skipsExisting } from "./skip-existing";
import type { Shortcut } from "./transfer";
import { isSavedAlready } from "./unchanged";

/** A document that stands for other files. */
export interface Listing {
  readonly maxBytes: number;
  recognises(record: DownloadRecord, type: string | null): boolean;
  /** Throws when the document is longer than `maxBytes`, so no more than one byte past that is needed. */
  read(bytes: Buffer, encoding: string | null, base: string): Promise<AddRequest[]>;
}

const MAX_REPAIRS = 3;

const mismatch = (message: string): SluiceError => new SluiceError("checksum-mismatch", message);

class FilePlan implements Plan {
  #repairRounds = 0;
  #hasLooked = false;

  constructor(
    private readonly job: Job,
    private readonly detail: DetailOf<"file">,
    private readonly listings: readonly Listing[],
  ) {}

  get #listing(): Listing | undefined {
    return this.listings.find((listing) =>
      listing.recognises(this.job.record, this.detail.identity?.type ?? null),
    );
  }

  hasOwnHash(): boolean {
    return this.detail.pieces !== null && canHash(this.detail.pieces.algorithm);
  }

  needsNoWork(): boolean {
    const { pieces, identity } = this.detail;
    return (
      !this.job.record.checksum &&
      !pieces &&
      !identity?.digest &&
      !identity?.encoding &&
      !this.#listing
    );
  }

  async findShortcut(download: FileDownload, opening: Opening): Promise<Shortcut | undefined> {
    if (this.#hasLooked || this.#listing) return undefined;
    this.#hasLooked = true;
    if (!this.detail.listed && (await isManifest(opening.body))) {
      if (this.job.record.choices.video)
        return { kind: "manifest", document: await readDocument(opening.body) };
      this.job.announce(MANIFEST_NOTICE);
    }
    if (this.job.record.choices.skipExisting && (await skipsExisting(download, opening)))
      return { kind: "done" };
    return (await takeOver(download, opening)) ? { kind: "took-over" } : undefined;
  }

  async finish(download: FileDownload, part: PartFile): ReturnType<Plan["finish"]> {
    const { job, detail } = this;
    const { identity } = detail;
    const sent = { path: part.path, size: part.written.size };
    const listing = this.#listing;
    if (listing) {
      const bytes = await part.read([0, Math.min(sent.size, listing.maxBytes + 1)]);
      const requests = await listing.read(
        bytes,
        identity?.encoding ?? null,
        identity?.server || job.record.url,
      );
      await download.workspace.startOver(null);
      return { kind: "listed", requests };
    }
    const pieces =
      detail.pieces && !job.record.unverified && isCheckable(job, detail.pieces)
        ? detail.pieces
        : null;
    const damaged = pieces ? await findDamage(job, sent, pieces) : [];
    // Piece hashes are of the bytes as they are sent, whatever the label, unless none of them fits.
    const isAsSent =
      pieces !== null && (totalLength(damaged) < sent.size || sent.size === detail.expectedSize);
    const unpacked = isAsSent ? undefined : await this.#unpack(part);
    if (!unpacked && damaged.length > 0) {
      const count = damaged.length === 1 ? "1 piece" : `${damaged.length} pieces`;
      const failure = mismatch(`The checksums of ${count} do not match, from any source.`);
      if (++this.#repairRounds > MAX_REPAIRS + 2 * job.record.mirrors.length) throw failure;
      job.note(`Fetching ${count} again after a wrong checksum.`);
      await refetch(download, damaged, this.#repairRounds === 1);
      return { kind: "refetch", mismatch: failure };
    }
    const whole = await this.#check(unpacked ? [unpacked, sent] : [sent]);
    if (unpacked && whole !== unpacked)
      await job.disk.unlink(unpackedPath(part.path)).catch(ignore);
    if (whole instanceof SluiceError) return whole;
    download.digestWatch.tellIfUnchecked();
    job.onStep("saving", 0);
    await download.workspace.release();
    await publish(job, whole);
    detail.pieces = null;
    return { kind: "done" };
  }

  /** Undefined for a file that is as it was sent. */
  async #unpack(part: PartFile): Promise<WholeFile | undefined> {
    const { name, checksum } = this.job.record;
    const { encoding, type = null } = this.detail.identity ?? {};
    if (!encoding) return undefined;
    const { layers } = await layersOf(
      encoding,
      await part.read([0, Math.min(part.written.size, START_BYTES)]),
      { name, type },
    );
    if (layers.length === 0) return undefined;
    return unpack(this.job, part, (blocks) => decode(layers, blocks)).catch((error: unknown) => {
      // The checksum may be of the packed form.
      if (!(error instanceof SluiceError && checksum && canHash(checksum.algorithm))) throw error;
      return undefined;
    });
  }

  async #check(forms: readonly [WholeFile, ...WholeFile[]]): Promise<WholeFile | SluiceError> {
    const { job } = this;
    if (job.record.unverified) return forms[0];
    const { pieces, expectedSize, identity } = this.detail;
    const [first, second] = forms.filter(({ size }) => size === (expectedSize ?? size));
    if (!first)
      return mismatch(`The file has ${forms[0].size} bytes, not the expected ${expectedSize}.`);
    if (pieces && this.hasOwnHash()) {
      const isWhole = pieces.hashes.length === Math.ceil(first.size / pieces.length);
      if (!isWhole || (forms.length > 1 && (await findDamage(job, first, pieces)).length > 0))
        return mismatch("The checksums of the file's pieces do not match.");
      job.record.verified = !job.record.checksum;
    }
    return checkForms(job, second ? [first, second] : [first], identity?.digest ?? null);
  }
}

/** One remote file, in chunks, over any protocol. One that turns out to be a listing ends as its files. */
export const fileKind = (listings: readonly Listing[]): Kind<DetailOf<"file">> => ({
  describe: ({ identity, expectedSize, listed }) => ({
    size: identity?.size ?? expectedSize ?? listed?.size ?? null,
    readableSize: identity?.encoding ? null : (identity?.size ?? null),
    contentType: identity?.type ?? null,
    modified: identity?.date.values[0] ?? null,
    digest: identity?.encoding ? null : (identity?.digest ?? null),
    source: identity?.link ?? null,
    member: null,
  }),
  differenceOf({ expectedSize, pieces }, listed) {
    const piecesCompare =
      pieces?.algorithm === listed.pieces?.algorithm && pieces?.length === listed.pieces?.length;
    const hasOtherPieces =
      piecesCompare && String(pieces?.hashes) !== String(listed.pieces?.hashes);
    return hasOtherPieces ||
      (expectedSize ?? listed.expectedSize) !== (listed.expectedSize ?? expectedSize)
      ? "content"
      : undefined;
  },
  run: async (job, detail) =>
    detail.listed && (await isSavedAlready(job, detail))
      ? { kind: "done" }
      : runTransfer(job, detail, new FilePlan(job, detail, listings)),
});
