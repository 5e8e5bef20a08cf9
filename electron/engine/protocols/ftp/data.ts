import { type Socket, isIPv6 } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { SluiceError, messageOf } from "../../../../shared/problems";
import { SECOND } from "../../../../shared/units";
import { Line } from "../../net/line";
import { ignore } from "../../system-error";
import type { Errand } from "../file-server/errand";
import { tunnel } from "../http/tunnel";
import { type Reply, detailOf, portIn, refusalOf } from "./replies";
import { Relearnt, type Session } from "./session";

/** A server that refuses a file closes the port too, and its reason may be a moment behind. */
const REASON_MS = SECOND / 2;

export const passiveCommand = ({ habits }: Session): string => (habits.lacksEpsv ? "PASV" : "EPSV");

/** The connection that carries one file or listing. Sluice always dials it: passive mode. */
export class DataLine {
  readonly #line: Line;
  readonly #dialled: Promise<Socket>;
  #drain: (() => void) | undefined;

  private constructor(
    private readonly session: Session,
    private readonly errand: Errand,
    private readonly port: number,
    private readonly isExtended: boolean,
  ) {
    const { route, control, tls } = session;
    // A name may stand for several machines, and only the one that is spoken to has this port open.
    const address = route.proxy ? undefined : control.socket.remoteAddress?.replace(/%.*/, "");
    const host = address && isIPv6(address) ? `[${address}]` : (address ?? route.origin.hostname);
    this.#line = new Line(
      { ...route, endpoint: new URL(`ftp://${host}:${port}`), upgrade: tls && { tls } },
      { mayLend: () => !!this.#drain, isPaused: () => errand.isPaused },
      tunnel,
    );
    this.#dialled = this.#line.open();
    this.#dialled.catch(ignore);
  }

  /** Starts to dial the port that `offer`, the reply to `passiveCommand`, names. */
  static async dial(session: Session, errand: Errand, offer: Reply): Promise<DataLine> {
    let reply = offer;
    if (!portIn(reply) && (reply.code >= 500 || reply.code < 400)) {
      [reply] = await session.ask(errand, "PASV");
      if (portIn(reply)) session.habits.lacksEpsv = true;
    }
    const port = portIn(reply);
    if (port) return new DataLine(session, errand, port, reply.code === 229);
    if (reply.code >= 400 && reply.code < 500) throw refusalOf(errand.url, reply);
    throw new SluiceError(
      "link-refused",
      `${errand.url.host} does not offer passive mode, which Sluice needs ${detailOf(reply)}.`,
    );
  }

  /** The first reply to the command that is to use the line. Unless that refuses, the line is then open. */
  async started(): Promise<Reply> {
    const { errand, session } = this;
    const first = session.control.next();
    const opened = this.#dialled.then(ignore, async (error: unknown) => {
      await sleep(REASON_MS, undefined, { ref: false });
      return { error };
    });
    const early = await errand.wait(Promise.race([first, opened]));
    const reply = early && "error" in early ? undefined : await errand.wait(first);
    if (reply && reply.code >= 300) return reply;
    const failure = await errand.wait(opened);
    if (reply && !failure) return reply;
    session.close();
    throw this.#explain(failure?.error);
  }

  /**
   * Lends all that arrives to `take`, while the errand is not paused. Resolves when the line ends, to
   * whether that was in good order.
   */
  async read(take: (bytes: Buffer) => void): Promise<boolean> {
    const { errand } = this;
    const socket = await this.#dialled;
    const drain = (this.#drain = (): void => {
      errand.heard();
      for (let bytes: unknown; !errand.isPaused && (bytes = socket.read()) instanceof Buffer;)
        take(bytes);
    });
    if (!socket.readableEnded && !socket.destroyed)
      await new Promise((resolve) => {
        socket.on("readable", drain).once("end", resolve).once("close", resolve);
        drain();
      });
    return socket.readableEnded && !this.#line.wasReset;
  }

  resume(): void {
    this.errand.isPaused = false;
    this.#drain?.();
  }

  close(): void {
    this.#line.close();
  }

  #explain(error: unknown): unknown {
    const { habits, control } = this.session;
    if (!(error instanceof SluiceError) || !/^(unreachable|connection-lost)$/.test(error.code))
      return error;
    // Some firewalls open a port only when they see PASV, which has no form for IPv6.
    if (
      this.isExtended &&
      !habits.lacksEpsv &&
      !this.#line.handshake &&
      control.socket.remoteFamily !== "IPv6"
    ) {
      habits.lacksEpsv = true;
      return new Relearnt(this.errand.url);
    }
    habits.lacksEpsv = undefined;
    return new SluiceError(
      error.code,
      `The data connection to port ${this.port} failed, perhaps at a firewall. ${messageOf(error)}`,
    );
  }
}
