import { ignore } from "../../system-error";
import { bodyOf, extentOf } from "../file-server/body";
import type { Stats } from "../file-server/client";
import type { Errand } from "../file-server/errand";
import {
  type Listed,
  checkListingSize,
  childrenOf,
  inFolder,
  isChildName,
  readable,
} from "../file-server/paths";
import type { Lease } from "../file-server/pool";
import { Refused, isFolder } from "../file-server/refused";
import type { Body, Folder, OpenRequest } from "../protocol";
import { Reader, lengthOf } from "./reader";
import type { Name, Session } from "./session";

/** How many requests for the names in a folder, and about its symbolic links, are sent at once. */
const AT_ONCE = { reads: 4, links: 64 };

/** For a question that the server may well refuse. */
function unlessRefused(error: unknown): undefined {
  if (!(error instanceof Refused)) throw error;
  return undefined;
}

/** A handle that comes after its errand has been aborted is given back. */
function handleFrom(session: Session, errand: Errand, opening: Promise<string>): Promise<string> {
  return errand.wait(opening).catch((error: unknown) => {
    opening.then((handle) => session.release(handle), ignore);
    throw error;
  });
}

export async function stat(session: Session, errand: Errand, path: string): Promise<Stats> {
  const { type, size, modified } = await errand.wait(session.stat(path));
  if (type === "folder") throw isFolder();
  return { size, modified };
}

/** Two round trips bring a small file. Its facts are those of the handle, so they are of the same version. */
export async function open(
  lease: Lease<Session>,
  errand: Errand,
  path: string,
  { range }: OpenRequest,
): Promise<Body> {
  const session = lease.connection;
  const askedAt = performance.now();
  const handle = await handleFrom(session, errand, session.open(path)).catch(
    async (error: unknown) => {
      // Servers fail in many ways to open a folder.
      const found =
        error instanceof Refused && (await errand.wait(session.stat(path).catch(unlessRefused)));
      throw found && found.type === "folder" ? isFolder() : error;
    },
  );
  try {
    const reader = new Reader(session, handle, errand);
    const described = session
      .statOpen(handle)
      .catch((error: unknown) => unlessRefused(error) ?? session.stat(path));
    const first = reader.begin(range ?? [0, Infinity]);
    const { type, modified, size: told } = await errand.wait(described);
    if (type === "folder") throw isFolder();
    // Files that are made as they are read, such as those in /proc, claim to be empty.
    const size = told === 0 && lengthOf(await errand.wait(first.answer)) > 0 ? null : told;
    const extent = extentOf(errand.url, range, size);
    const { stream } = reader;
    const release = lease.keep();
    stream.whenEnded(() => {
      session.release(handle);
      release();
    });
    reader.run([extent.start, extent.end], first);
    return bodyOf(errand, { ...extent, size, modified, stream, askedAt });
  } catch (error) {
    session.release(handle);
    throw error;
  }
}

async function readNames(session: Session, errand: Errand, handle: string): Promise<Name[]> {
  const names: Name[] = [];
  for (let bytes = 0; ;) {
    const reads = Array.from({ length: AT_ONCE.reads }, () => session.readFolder(handle));
    for (const read of reads) read.catch(ignore);
    for (const read of reads) {
      const part = await errand.wait(read);
      if (!part) return names;
      checkListingSize((bytes += part.bytes), errand.url);
      for (const name of part.names) if (isChildName(name.name)) names.push(name);
    }
  }
}

/** Null for a file. */
export async function list(session: Session, errand: Errand, path: string): Promise<Folder | null> {
  const described = session.stat(path).catch(ignore);
  const resolved = session.realPath(path).catch(ignore);
  const handle = await handleFrom(session, errand, session.openFolder(path)).catch(
    async (error: unknown) => {
      const found = error instanceof Refused && (await errand.wait(described));
      if (!found || found.type === "folder") throw error;
      return undefined;
    },
  );
  if (handle === undefined) return null;
  const names = await readNames(session, errand, handle).finally(() => session.release(handle));
  const links = names.filter(({ attributes: { type } }) => type === "link" || type === "unknown");
  while (links.length > 0) {
    const followed = links.splice(0, AT_ONCE.links).map(async (link) => {
      const target = await session.stat(inFolder(path, link.name)).catch(unlessRefused);
      link.attributes = target ?? { ...link.attributes, type: "other" };
    });
    await errand.wait(Promise.all(followed));
  }
  const listed = names.flatMap(({ name, attributes: { type, ...stats } }): Listed | [] =>
    type === "other" ? [] : { name, isFolder: type === "folder", ...stats },
  );
  const realPath = await errand.wait(resolved);
  return {
    kind: "folder",
    realPath: realPath ? readable(realPath) : null,
    children: childrenOf(errand, listed),
  };
}
