import { SluiceError } from "../../../../shared/problems";
import { MAX_INPUT_BYTES } from "../../../../shared/links/limits";
import type { AddRequest } from "../../../../shared/request";
import type { DownloadRecord } from "../../store/record";
import type { Listing } from "../file";
import { fetchDocument } from "../file/document";
import { unpackDocument } from "../file/peek";
import type { Services } from "../job";

const METALINK_NAME = /\.(meta4|metalink)$/i;

export const metalink: Listing = {
  maxBytes: MAX_INPUT_BYTES,

  /** A user who names the file `.meta4` wants the document itself; one Metalink never leads to another. */
  recognises({ nameFrom, name, url }, type) {
    if (nameFrom === "metalink") return false;
    if (METALINK_NAME.test(name)) return nameFrom !== "user";
    const [path = ""] = url.split(/[?#]/, 1);
    return /^application\/metalink4?\+xml$/.test(type ?? "") || METALINK_NAME.test(path);
  },

  async read(bytes, encoding, base) {
    const { parseMetalink } = await import("../../../../shared/links/metalink");
    const document = await unpackDocument(bytes, encoding);
    if (document.length > MAX_INPUT_BYTES)
      throw new SluiceError("bad-metalink", "The Metalink is too large to be one.");
    return parseMetalink(document, base);
  },
};

/** Reads the Metalink at a record's link, without storing it. */
export async function fetchListing(
  services: Services,
  record: DownloadRecord,
  signal: AbortSignal,
): Promise<AddRequest[]> {
  const { bytes, url } = await fetchDocument(services, record, signal);
  return metalink.read(bytes, null, url);
}
