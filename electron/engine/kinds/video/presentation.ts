import { crc32 } from "node:zlib";
import { SluiceError, mayPass } from "../../../../shared/problems";
import type { TrackRecord } from "../../store/details";
import type { DownloadRecord } from "../../store/record";
import { fetchDocument, isManifest } from "../file/document";
import type { Services } from "../job";
import type { Document } from "../kind";
import type { SegmentLog } from "./log";
import { parseManifest, parsePlaylist } from "./manifest";
import { MAX_MANIFEST_BYTES } from "./manifest/limits";
import type { Manifest, Timeline } from "./manifest/model";
import { VideoChanged, readWhole } from "./read";
import type { Requests } from "./requests";

const documentKey = (track = ""): string => `manifest ${track}`;

/** Reads a download's manifest and its playlists, as often as fresh links or new segments are needed. */
export class Presentation {
  /** Why copies in the part file stand in for what the link no longer gives. */
  linkFailure: SluiceError | undefined;
  /** Where copies are kept, so that a link that works once can still be resumed. */
  log: SegmentLog | undefined;
  readonly #documents = new Map<string, Document>();

  constructor(
    private readonly services: Services,
    private readonly record: DownloadRecord,
    private readonly requests: Requests,
    private first?: Document,
  ) {}

  async manifest(): Promise<Manifest> {
    const { first } = this;
    this.first = this.linkFailure = undefined;
    const { bytes, url, clock } = await this.#document(
      documentKey(),
      async () => first ?? this.#fetchManifest(),
    );
    this.requests.manifest = [url, this.record.url]
      .map((link) => new URL(link))
      .find(({ search }) => search);
    return parseManifest(bytes, url, clock);
  }

  timelines(manifest: Manifest, tracks: readonly TrackRecord[]): Promise<Timeline[]> {
    return Promise.all(
      tracks.map(async ({ id }) => {
        const source = manifest.renditions.find((rendition) => rendition.id === id)?.source;
        if (!source) throw new VideoChanged(0);
        if (typeof source !== "string") return source();
        const { bytes, url } = await this.#document(documentKey(id), async () => {
          const { bytes: sent, facts } = await readWhole(this.requests, source, undefined, {
            limit: MAX_MANIFEST_BYTES,
          });
          return { bytes: sent, url: facts.url.href, clock: facts.clock };
        });
        return parsePlaylist(bytes, url, manifest);
      }),
    );
  }

  /** Puts what was last read into the part file, unless that has it. */
  keepCopies(log: SegmentLog): void {
    this.log = log;
    for (const [key, { bytes, url }] of this.#documents)
      if (log.get(key)?.crc !== crc32(bytes)) log.append({ key, url }, bytes);
    this.#documents.clear();
  }

  async #fetchManifest(): Promise<Document> {
    const { record, requests } = this;
    const { session } = record.secrets;
    // The link comes before where it once led, since only it can hand out fresh tokens.
    const asked = {
      ...record,
      secrets: {
        ...record.secrets,
        session: { target: null, ...session, cookies: requests.cookies },
      },
    };
    record.post &&= "sent";
    const document = await fetchDocument(this.services, asked, requests.signal, async (body) => {
      if (!(await isManifest(body)))
        throw new SluiceError("bad-manifest", "The link gives no HLS or DASH manifest.");
    });
    requests.cookies = document.session?.cookies ?? [];
    return document;
  }

  async #document(key: string, fetch: () => Promise<Document>): Promise<Document> {
    try {
      const document = await fetch();
      this.#documents.set(key, document);
      return document;
    } catch (error) {
      const { log } = this;
      const copy = log?.get(key);
      if (
        !log ||
        !copy?.url ||
        !(error instanceof SluiceError) ||
        mayPass(error) ||
        this.record.relinked
      )
        throw error;
      this.linkFailure ??= error;
      await log.part.flush();
      return { bytes: await log.part.read(copy.span), url: copy.url, clock: Date.now() };
    }
  }
}
