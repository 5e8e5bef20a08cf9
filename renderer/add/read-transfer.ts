import type { FoundLinks } from "../../shared/ipc";
import { MAX_INPUT_BYTES, readLinks } from "../../shared/links";
import { gatherLinks } from "../../shared/gather-links";

/** One byte past the limit is enough for the reader to refuse the file. */
const bytesOf = async (file: File): Promise<Uint8Array> =>
  new Uint8Array(await file.slice(0, MAX_INPUT_BYTES + 1).arrayBuffer());

/** Reads the most telling of the forms in which a drop or a paste comes. */
export async function readTransfer(data: DataTransfer): Promise<FoundLinks> {
  const list = data.getData("text/uri-list");
  // A file manager lists its files here too.
  if (list && !/^file:/im.test(list)) return readLinks(list, { type: "text/uri-list" });
  if (data.files.length > 0) {
    return gatherLinks([...data.files].map((file) => [file.name, () => bytesOf(file)]));
  }
  // Editors and terminals offer HTML as well, but only to colour the text.
  const html = data.getData("text/html");
  if (/<a\s/i.test(html)) {
    const found = readLinks(html, { type: "text/html" });
    if (found.requests.length > 0) return found;
  }
  return readLinks(data.getData("text/plain") || list);
}
