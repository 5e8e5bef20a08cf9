import type { Socket } from "node:net";
import { SluiceError } from "../../../../shared/problems";
import { KiB } from "../../../../shared/units";
import { Signal } from "../../concurrency";
import { networkError } from "../../net/errors";
import { SERVICE_NAMES, serviceOf } from "../../net/service";
import { busy } from "../file-server/refused";
import { type Reply, detailOf } from "./replies";

const MAX_UNREAD_BYTES = 256 * KiB;
const CLOSING = 421;

/** Sends commands and reads replies (RFC 959, 4.2). All text has one character for each byte. */
export class Control {
  readonly #arrived = new Signal();
  readonly #replies: Reply[] = [];
  #unread = 0;
  #partialLine = "";
  #partialReply: Reply | undefined;
  #error: Error | undefined;

  constructor(
    readonly socket: Socket,
    private readonly url: URL,
  ) {
    socket.on("readable", this.#read).once("close", this.#onClose);
    // A socket that was paused behind a proxy starts again only when it is read.
    this.#read();
    if (socket.destroyed) this.#onClose();
  }

  get isOpen(): boolean {
    return !this.#error;
  }

  /** Writes commands in one piece. */
  send(...commands: string[]): void {
    if (commands.some((command) => /[\r\n]/.test(command) || command.includes("\0")))
      throw new SluiceError(
        "link-refused",
        "FTP cannot send a name or password with a line break.",
      );
    // A reply that nothing asked for would be taken for the answer to these.
    if (this.#replies.splice(0).length > 0) this.close();
    if (this.#error) throw this.#error;
    this.socket.write(commands.map((command) => `${command}\r\n`).join(""), "latin1");
  }

  /** The next reply, which may be a preliminary one. */
  async next(): Promise<Reply> {
    for (;;) {
      const reply = this.#replies.shift();
      if (this.#replies.length === 0) this.#unread = 0;
      if (reply) return reply;
      if (this.#error) throw this.#error;
      await this.#arrived.next();
    }
  }

  async final(): Promise<Reply> {
    for (;;) {
      const reply = await this.next();
      if (reply.code >= 200) return reply;
    }
  }

  ask(command: string): Promise<Reply> {
    this.send(command);
    return this.final();
  }

  /** Passes over any further replies to earlier commands. */
  async catchUp(): Promise<void> {
    this.#replies.length = 0;
    this.send("NOOP");
    while ((await this.final()).code !== 200);
  }

  /** Leaves the socket to TLS. What was sent before it is dropped, since anyone could have sent it. */
  detach(): void {
    this.socket.off("readable", this.#read).off("close", this.#onClose);
  }

  close(error: Error = networkError(null, this.url.host)): void {
    this.#error ??= error;
    this.socket.destroy();
    this.#arrived.emit();
  }

  readonly #onClose = (): void => this.close();

  readonly #read = (): void => {
    for (let bytes: unknown; (bytes = this.socket.read()) instanceof Buffer;) {
      if ((this.#unread += bytes.length) > MAX_UNREAD_BYTES) return this.close(this.#notFtp(""));
      const lines = (this.#partialLine + bytes.toString("latin1")).split(/\r?\n/);
      this.#partialLine = lines.pop() ?? "";
      for (const line of lines) if (!this.#error) this.#take(line);
    }
    this.#arrived.emit();
  };

  #take(line: string): void {
    const [, digits, mark, text = ""] = /^([1-6]\d\d)([ -]|$)(.*)/s.exec(line) ?? [];
    const begun = this.#partialReply;
    if (!begun && !digits) return line.trim() ? this.close(this.#notFtp(line)) : undefined;
    const reply = begun ?? { code: Number(digits), text };
    const isOwn = Number(digits) === reply.code;
    if (begun) reply.text += `\n${isOwn ? text : line}`;
    this.#partialReply = isOwn && mark !== "-" ? undefined : reply;
    if (this.#partialReply) return;
    if (reply.code === CLOSING) this.close(busy(this.url, detailOf(reply)));
    else this.#replies.push(reply);
  }

  #notFtp(opening: string): SluiceError {
    const { host } = this.url;
    const service = serviceOf(opening);
    if (!service) return new SluiceError("bad-reply", `${host} does not answer as an FTP server.`);
    const advice = service === "ssh" ? " Begin the link with sftp://." : "";
    return new SluiceError(
      "link-refused",
      `${host} speaks ${SERVICE_NAMES[service]} on this port, not FTP.${advice}`,
    );
  }
}
