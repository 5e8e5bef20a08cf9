import type { FoundLinks } from "../../shared/ipc";
import { MAX_INPUT_BYTES, readLinks } from "../../shared/links";
import { gatherLinks } from "../../shared/gather-links";
import { withDraggedImage } from "./dragged-image";

const LINK_TYPES = ["text/uri-list", "text/plain", "text/html", "Files"];

/** While a drag goes on, only the names of its forms can be seen. */
export const offersLinks = (data: DataTransfer | null): boolean =>
  LINK_TYPES.some((type) => data?.types.includes(type));

/** Lets a drag end here, with an effect that its source allows. */
export function acceptDrag(event: DragEvent): void {
  if (!event.dataTransfer) return;
  event.preventDefault();
  const onlyLinks = ["link", "linkMove"].includes(event.dataTransfer.effectAllowed);
  event.dataTransfer.dropEffect = onlyLinks ? "link" : "copy";
}

/** One byte past the limit is enough for the reader to refuse the file. */
const bytesOf = async (file: File): Promise<Uint8Array> =>
  new Uint8Array(await file.slice(0, MAX_INPUT_BYTES + 1).arrayBuffer());

/** Reads the most telling of the forms in which a drop or a paste comes. */
export async function readTransfer(data: DataTransfer): Promise<FoundLinks> {
  const list = data.getData("text/uri-list");
  const html = data.getData("text/html");
  // A file manager lists its files here too.
  if (list && !/^file:/im.test(list))
    return withDraggedImage(readLinks(list, { type: "text/uri-list" }), html);
  if (data.files.length > 0) {
    return gatherLinks([...data.files].map((file) => [file.name, () => bytesOf(file)]));
  }
  const text = data.getData("text/plain") || list;
  // Editors and terminals offer HTML as well, but only to colour the text.
  if (/<a\s/i.test(html)) {
    const found = readLinks(html, { type: "text/html" });
    if (found.requests.length > 0) return found;
    // The words of a copied magnet link are seldom the link itself.
    const plain = readLinks(text);
    return plain.requests.length > 0 || !found.skipped.some(({ link }) => link) ? plain : found;
  }
  return readLinks(text);
}
