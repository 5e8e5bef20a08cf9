import type { Socket } from "node:net";
import { SluiceError } from "../../../../shared/problems";
import { SECOND } from "../../../../shared/units";
import type { Login } from "../../net/address";
import type { Route, Upgrade } from "../../net/line";
import { NEVER_LENDS } from "../../net/socket-reader";
import { diallerFor } from "../file-server/dial";
import type { Errand } from "../file-server/errand";
import type { Connection } from "../file-server/pool";
import { denied } from "../file-server/refused";
import { Control } from "./control";
import { type Reply, detailOf, folderIn, isDone, loginRefusal } from "./replies";

/** RFC 1635 asks for an address, and this one tells nothing of the user. */
const ANONYMOUS: Login = { username: "anonymous", password: "sluice@example.com" };
const KEEP_ALIVE_MS = 30 * SECOND;

/** What has been learnt of a server, for all connections to it. */
export interface Habits {
  /** It answers commands that are sent before the last reply has come. Undefined until tried. */
  takesBatches?: boolean;
  lacksEpsv?: boolean;
}

/** A habit has just been learnt at the cost of the connection, so the request is worth making again. */
export class Relearnt extends SluiceError {
  constructor({ host }: URL) {
    super("bad-reply", `${host} stopped answering in the middle of a request.`);
  }
}

type Replies<Commands extends string[]> = { [Index in keyof Commands]: Reply };

const asBytes = (text: string): string => Buffer.from(text).toString("latin1");

async function hearGreeting(control: Control, url: URL): Promise<void> {
  const greeting = await control.final();
  if (isDone(greeting)) return;
  const refusal = loginRefusal(url, greeting, "");
  throw refusal.reason === "sign-in" ? denied(url, detailOf(greeting)) : refusal;
}

/** Explicit TLS (RFC 4217, 4). A server without it is never spoken to in plain text instead. */
async function askForTls(socket: Socket, url: URL): Promise<void> {
  const control = new Control(socket, url);
  await hearGreeting(control, url);
  const reply = await control.ask("AUTH TLS");
  if (!isDone(reply))
    throw new SluiceError("link-refused", `${url.host} does not offer TLS ${detailOf(reply)}.`);
  control.detach();
}

/** A control connection that is signed in, in binary mode, and in the login's folder. */
export class Session implements Connection {
  /** The folder that paths start from, if the server tells. */
  home: string | null = null;
  /** RFC 3659, 7. */
  hasMlsd = false;
  /** It has changed folder, and goes back before its next command. */
  isAway = false;

  private constructor(
    readonly control: Control,
    readonly route: Route,
    readonly habits: Habits,
    readonly tls: Upgrade["tls"] | undefined,
  ) {}

  static async open(
    errand: Errand,
    route: Route,
    login: Login | undefined,
    habits: Habits,
  ): Promise<Session> {
    const { url } = errand;
    const isExplicit = url.protocol === "ftpes:";
    const tls = url.protocol === "ftp:" ? undefined : {};
    const prepare = isExplicit ? (socket: Socket) => askForTls(socket, url) : undefined;
    const dialler = diallerFor({ ...route, upgrade: tls && { prepare, tls } }, NEVER_LENDS);
    const stopWatching = errand.onAbort(() => dialler.cancel());
    try {
      // Routers forget a connection that is quiet throughout a long transfer.
      const socket = (await errand.wait(dialler.dial())).setKeepAlive(true, KEEP_ALIVE_MS);
      const session = new Session(new Control(socket, url), route, habits, tls);
      if (!isExplicit) await errand.wait(hearGreeting(session.control, url));
      await session.#signIn(errand, login);
      route.history.hasAnswered = true;
      await session.#setUp(errand);
      return session;
    } catch (error) {
      const cause = await dialler.diagnose(false);
      dialler.cancel();
      throw cause ?? error;
    } finally {
      stopWatching();
    }
  }

  get isOpen(): boolean {
    return this.control.isOpen;
  }

  close(): void {
    // Servers free a login sooner, and log no error, if they are told.
    if (this.isOpen) this.control.socket.write("QUIT\r\n");
    this.control.close();
  }

  /** Asks several things, in one round trip where the server can take that. */
  ask<Commands extends string[]>(errand: Errand, ...commands: Commands): Promise<Replies<Commands>>;
  async ask(errand: Errand, ...commands: string[]): Promise<Reply[]> {
    const { control, habits } = this;
    if (habits.takesBatches) control.send(...commands);
    const replies: Reply[] = [];
    for (const command of commands) {
      if (!habits.takesBatches) control.send(command);
      replies.push(await errand.wait(control.final()));
    }
    return replies;
  }

  /** As `ask`, for commands with paths, which start from the login's folder. */
  askAtHome<Commands extends string[]>(
    errand: Errand,
    ...commands: Commands
  ): Promise<Replies<Commands>>;
  async askAtHome(errand: Errand, ...commands: string[]): Promise<Reply[]> {
    if (!this.isAway) return this.ask(errand, ...commands);
    const [back, ...replies] = await this.ask(errand, `CWD ${this.home}`, ...commands);
    this.isAway = false;
    if (isDone(back)) return replies;
    this.close();
    throw new SluiceError(
      "connection-lost",
      `${errand.url.host} lost its place ${detailOf(back)}.`,
    );
  }

  async #signIn(errand: Errand, login: Login | undefined): Promise<void> {
    const { username, password } = login ?? ANONYMOUS;
    let reply = await errand.wait(this.control.ask(`USER ${asBytes(username)}`));
    if (reply.code === 331)
      reply = await errand.wait(this.control.ask(`PASS ${asBytes(password)}`));
    if (isDone(reply)) return;
    const says =
      reply.code === 332
        ? "asks for an account besides the password, which Sluice cannot give"
        : login
          ? "did not accept that name and password"
          : "asks you to sign in";
    throw loginRefusal(errand.url, reply, says);
  }

  async #setUp(errand: Errand): Promise<void> {
    if (this.habits.takesBatches === undefined) await this.#tryBatch(errand);
    const protection = this.tls ? ["PBSZ 0", "PROT P"] : [];
    const [type, folder, features, , ...protecting] = await this.ask(
      errand,
      "TYPE I",
      "PWD",
      "FEAT",
      // Servers on Windows send names in UTF-8 only when asked.
      "OPTS UTF8 ON",
      ...protection,
    );
    const refuse = (what: string, reply: Reply): SluiceError =>
      new SluiceError("link-refused", `${errand.url.host} will not ${what} ${detailOf(reply)}.`);
    if (!isDone(type)) throw refuse("send files unchanged", type);
    const level = protecting.at(-1);
    if (level && !isDone(level)) throw refuse("encrypt the files that it sends", level);
    this.home = folderIn(folder);
    this.hasMlsd = isDone(features) && /^\s*MLS[TD]\b/im.test(features.text);
  }

  /** RFC 959 has a client wait for each reply, and a few servers drop what comes sooner. */
  async #tryBatch(errand: Errand): Promise<void> {
    const { control, habits } = this;
    const sentAt = performance.now();
    control.send("TYPE I", "PWD");
    let timer: NodeJS.Timeout | undefined;
    try {
      await errand.wait(control.final());
      timer = setTimeout(() => control.close(), SECOND + 2 * (performance.now() - sentAt));
      await errand.wait(control.final());
      habits.takesBatches ??= true;
    } catch (error) {
      if (!timer || errand.signal.aborted) throw error;
      habits.takesBatches = false;
      throw new Relearnt(errand.url);
    } finally {
      clearTimeout(timer);
    }
  }
}
