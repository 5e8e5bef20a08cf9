// A path on a server is bytes in no known encoding. Here it is text with one character for each byte.
import { SluiceError } from "../../../../shared/problems";
import { originOf } from "../../../../shared/schemes";
import { typedTarget } from "../../../../shared/spelling";
import { decodeBytes, excerpt, latin1Bytes, unescapeBytes } from "../../../../shared/text";
import { MiB } from "../../../../shared/units";
import type { Child } from "../protocol";
import type { Errand } from "./errand";

/** A folder's listing is held in memory. This is room for some 500,000 names. */
export const MAX_LISTING_BYTES = 64 * MiB;

export function checkListingSize(bytes: number, { host }: URL): void {
  if (bytes > MAX_LISTING_BYTES)
    throw new SluiceError("too-many-files", `A folder on ${host} has a listing of over 64 MiB.`);
}

/** The link's path with its escapes, and without the `;type=` of RFC 1738, 3.2.2. */
const escapedPath = ({ link, url }: Errand): string =>
  typedTarget(link.url, url).replace(/(?:;type=[aid])?(?:\?.*)?$/i, "");

export const pathOf = (errand: Errand): string => unescapeBytes(escapedPath(errand));

export const readable = (bytes: string): string =>
  /[\x80-\xff]/.test(bytes) ? decodeBytes(latin1Bytes(bytes)) : bytes;

/** What a server has said, fit to be shown. */
export const quoted = (bytes: string): string =>
  excerpt(
    readable(bytes.slice(0, 500))
      .replace(/\p{C}+/gu, " ")
      .trim()
      .replace(/\.+$/, ""),
    120,
  );

export const inFolder = (folder: string, name: string): string =>
  folder === "" || folder.endsWith("/") ? folder + name : `${folder}/${name}`;

/** Whether a name in a listing stands for something inside its folder. */
export const isChildName = (name: string): boolean =>
  !/^\.{0,2}$/.test(name) && !name.includes("/") && !name.includes("\0");

const escaped = (name: string): string =>
  name.replace(
    /[^\w.!~*'()-]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );

/** A child whose name is still the server's bytes. */
export type Listed = Omit<Child, "url">;

export function childrenOf(errand: Errand, listed: readonly Listed[]): Child[] {
  const folder = originOf(errand.url) + escapedPath(errand);
  return listed.map((child) => ({
    ...child,
    name: readable(child.name),
    url: inFolder(folder, escaped(child.name)) + (child.isFolder ? "/" : ""),
    size: child.isFolder ? null : child.size,
  }));
}
