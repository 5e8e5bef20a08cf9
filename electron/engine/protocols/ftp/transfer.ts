import { SluiceError } from "../../../../shared/problems";
import { SECOND } from "../../../../shared/units";
import { networkError } from "../../net/errors";
import { ignore } from "../../system-error";
import { ByteStream } from "../byte-stream";
import type { Errand } from "../file-server/errand";
import type { Lease } from "../file-server/pool";
import { Mislabelled } from "../protocol";
import type { DataLine } from "./data";
import { type Reply, detailOf, isDone } from "./replies";
import type { Session } from "./session";

/** A connection that takes longer than this to be free again is not worth keeping. */
const SETTLE_MS = 2 * SECOND;

export interface Transfer {
  data: DataLine;
  /** The first reply to RETR. */
  first: Reply;
  /** How many bytes are wanted, and how many the server has to send. Infinity when unknown. */
  wanted: number;
  remaining: number;
}

export const outcomeOf = ({ control }: Session, first: Reply): Promise<Reply> =>
  isDone(first) ? Promise.resolve(first) : control.final();

/**
 * Brings the dialogue back in step after a transfer. One that is not wanted any more is ended by
 * closing its line: servers do not agree on how many replies ABOR gets.
 */
async function settle(session: Session, outcome: Promise<Reply>): Promise<void> {
  const timer = setTimeout(() => session.close(), SETTLE_MS);
  try {
    // Some follow their 426 with a 226.
    if (!isDone(await outcome)) await session.control.catchUp();
  } finally {
    clearTimeout(timer);
  }
}

/** The bytes of a RETR that has begun. FTP ends a file by closing the line, so a cut must be told from that. */
export function streamOf(lease: Lease<Session>, errand: Errand, transfer: Transfer): ByteStream {
  const { data, first, wanted, remaining } = transfer;
  const { host } = errand.url;
  const session = lease.connection;
  const release = lease.keep();
  const outcome = outcomeOf(session, first);
  outcome.catch(ignore);
  let received = 0;
  let hasLineEnded = false;
  let isOver = false;

  const end = (error?: Error): void => {
    if (isOver) return;
    isOver = true;
    stopWatching();
    // A line that has ended closes by itself, with the farewell that TLS servers wait for.
    if (!hasLineEnded) data.close();
    release(settle(session, outcome));
    stream.finish(error);
  };
  const stream = new ByteStream({
    pause: () => (errand.isPaused = true),
    resume: () => data.resume(),
    close: end,
  });
  const stopWatching = errand.onAbort(end);

  const take = (bytes: Buffer): void => {
    if (isOver) return;
    const room = wanted - received;
    received += bytes.length;
    if (received > remaining && wanted === remaining) return end(new Mislabelled(host));
    stream.push(bytes.length > room ? bytes.subarray(0, room) : bytes);
    if (received >= wanted && wanted < remaining) end();
  };
  const judge = async (isOrderly: boolean): Promise<Error | undefined> => {
    hasLineEnded = true;
    // With every byte counted, a control connection that a router has forgotten does no harm.
    if (isOver || received === remaining) return undefined;
    if (!isOrderly) return networkError(null, host);
    errand.isPaused = false;
    const reply = await outcome;
    if (!isDone(reply))
      return new SluiceError("connection-lost", `${host} broke off the file ${detailOf(reply)}.`);
    return remaining === Infinity
      ? undefined
      : new SluiceError("connection-lost", `${host} sent only part of the file.`);
  };
  data
    .read(take)
    .then(judge)
    .then(end, (error: unknown) => end(networkError(error, host)));
  return stream;
}
