import { bodyOf, extentOf } from "../file-server/body";
import type { Stats } from "../file-server/client";
import type { Errand } from "../file-server/errand";
import type { Lease } from "../file-server/pool";
import { isFolder } from "../file-server/refused";
import type { Body, OpenRequest } from "../protocol";
import { DataLine, passiveCommand } from "./data";
import { type Reply, isDone, isUnknown, refusalOf, restartsAt, sizeIn, timeIn } from "./replies";
import type { Session } from "./session";
import { streamOf } from "./transfer";

/** Only changing into it tells a folder from a file that is missing. */
async function refuseFolder(session: Session, errand: Errand, path: string): Promise<void> {
  if (path === "") throw isFolder();
  const [changed] = await session.askAtHome(errand, `CWD ${path}`);
  if (!isDone(changed)) return;
  session.isAway = true;
  throw isFolder();
}

const namesFolder = (path: string): boolean => path === "" || path.endsWith("/");

export async function stat(session: Session, errand: Errand, path: string): Promise<Stats> {
  if (namesFolder(path)) await refuseFolder(session, errand, path);
  const [sized, dated] = await session.askAtHome(errand, `SIZE ${path}`, `MDTM ${path}`);
  const stats = { size: sizeIn(sized), modified: timeIn(dated) };
  if (stats.size !== null) return stats;
  await refuseFolder(session, errand, path);
  const refusal = stats.modified === null && [sized, dated].find((reply) => !isUnknown(reply));
  if (refusal && !isDone(refusal)) throw refusalOf(errand.url, refusal);
  return stats;
}

/** Sends REST (RFC 3659, 5) and RETR. Resolves to whether the server takes the offset. */
async function askFrom(
  session: Session,
  errand: Errand,
  path: string,
  offset: number,
): Promise<boolean> {
  const { control, habits } = session;
  // From the start, the same bytes come whatever REST is answered with.
  if (offset === 0 && habits.takesBatches) {
    control.send("REST 0", `RETR ${path}`);
    return restartsAt(await errand.wait(control.final()), 0);
  }
  const [reply] = await session.ask(errand, `REST ${offset}`);
  const isTaken = restartsAt(reply, offset);
  if (!isTaken && reply.code === 350) await session.ask(errand, "REST 0");
  control.send(`RETR ${path}`);
  return isTaken;
}

/** Two round trips from the start of a file, and three from elsewhere. */
export async function retrieve(
  lease: Lease<Session>,
  errand: Errand,
  path: string,
  { range }: OpenRequest,
): Promise<Body> {
  const session = lease.connection;
  const { url } = errand;
  if (namesFolder(path)) await refuseFolder(session, errand, path);
  const askedAt = performance.now();
  const [sized, offer, dated] = await session.askAtHome(
    errand,
    `SIZE ${path}`,
    passiveCommand(session),
    `MDTM ${path}`,
  );
  const size = sizeIn(sized);
  let extent = extentOf(url, range, size);
  const data = await DataLine.dial(session, errand, offer);
  let first: Reply;
  try {
    if (!(await askFrom(session, errand, path, extent.start)))
      extent = extentOf(url, undefined, size);
    first = await data.started();
  } catch (error) {
    data.close();
    throw error;
  }
  if (first.code >= 300) {
    data.close();
    // The offset may stand, and would shift the next transfer.
    if (extent.start > 0) lease.retire();
    if (first.code >= 450) await refuseFolder(session, errand, path);
    throw refusalOf(url, first, size !== null);
  }
  const { start, end } = extent;
  const remaining = (size ?? Infinity) - start;
  const stream = streamOf(lease, errand, { data, first, wanted: end - start, remaining });
  return bodyOf(errand, { ...extent, size, modified: timeIn(dated), stream, askedAt });
}
