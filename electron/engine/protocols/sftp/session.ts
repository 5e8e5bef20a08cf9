import type { Duplex } from "node:stream";
import { SluiceError } from "../../../../shared/problems";
import { KiB, MiB, SECOND } from "../../../../shared/units";
import { networkError } from "../../net/errors";
import { ignore } from "../../system-error";
import { quoted } from "../file-server/paths";
import type { Connection } from "../file-server/pool";
import { type Refused, denied, failed, notFound } from "../file-server/refused";
import { ANSWER, type Attributes, type Field, Pieces, REQUEST, STATUS, encode } from "./packets";

const VERSION = 3;
const MAX_PACKET_BYTES = MiB;
/** Every server takes the first (section 3 of the draft), and OpenSSH the second. */
export const READ_BYTES = { safe: 32 * KiB, openSsh: 255 * KiB };
const FOR_READING = 1;
/** A session that owes answers and has been quiet for this long gets no further requests. */
const STALLED_MS = 5 * SECOND;

interface Answer {
  type: number;
  content: Pieces;
}

export interface Name {
  name: string;
  attributes: Attributes;
}

/** SFTP on one SSH channel. Any number of requests may be under way at once. */
export class Session implements Connection {
  mostReadBytes = READ_BYTES.safe;
  readonly #pending = new Map<
    number,
    { resolve(answer: Answer): void; reject(error: Error): void }
  >();
  readonly #incoming: Pieces;
  readonly #outgoing: Buffer[] = [];
  #packetLength: number | undefined;
  #lastId = 0;
  #heardAt = 0;
  #error: Error | undefined;

  constructor(
    private readonly channel: Duplex,
    private readonly url: URL,
    private readonly hangUp: () => void,
  ) {
    this.#incoming = new Pieces(this.#garbled);
    const close = (): void => this.close();
    channel.on("data", (bytes: Buffer) => this.#receive(bytes));
    channel.on("error", close).once("end", close).once("close", close);
  }

  get isOpen(): boolean {
    return !this.#error;
  }

  get isStalled(): boolean {
    return this.#pending.size > 0 && performance.now() - this.#heardAt > STALLED_MS;
  }

  /** The version stands where other packets have their id. */
  async start(): Promise<void> {
    const { type, content } = await this.#send(REQUEST.init, VERSION, []);
    if (type !== ANSWER.version) throw this.#garbled();
    if (content.bytes(content.length).includes("limits@openssh.com"))
      this.mostReadBytes = READ_BYTES.openSsh;
  }

  close(error: Error = networkError(null, this.url.host)): void {
    if (this.#error) return;
    this.#error = error;
    this.hangUp();
    for (const request of this.#pending.values()) request.reject(error);
    this.#pending.clear();
  }

  async open(path: string): Promise<string> {
    return (await this.#ask(ANSWER.handle, REQUEST.open, path, FOR_READING, 0)).text();
  }

  async openFolder(path: string): Promise<string> {
    return (await this.#ask(ANSWER.handle, REQUEST.opendir, path)).text();
  }

  release(handle: string): void {
    this.#request(REQUEST.close, [handle]).catch(ignore);
  }

  /** Follows symbolic links. */
  async stat(path: string): Promise<Attributes> {
    return (await this.#ask(ANSWER.attributes, REQUEST.stat, path)).attributes();
  }

  async statOpen(handle: string): Promise<Attributes> {
    return (await this.#ask(ANSWER.attributes, REQUEST.fstat, handle)).attributes();
  }

  async realPath(path: string): Promise<string> {
    const content = await this.#ask(ANSWER.name, REQUEST.realpath, path);
    content.number();
    return content.text();
  }

  /** Up to `length` bytes; none at the end of the file. */
  async read(handle: string, position: number, length: number): Promise<Buffer[]> {
    const answer = await this.#request(REQUEST.read, [handle, BigInt(position), length]);
    const content = this.#contentOf(answer, ANSWER.data);
    const count = content?.number() ?? 0;
    if (count > length || (content && count === 0)) throw this.#garbled();
    return content?.take(count) ?? [];
  }

  /** Some more of a folder; undefined at its end. */
  async readFolder(handle: string): Promise<{ names: Name[]; bytes: number } | undefined> {
    const content = this.#contentOf(await this.#request(REQUEST.readdir, [handle]), ANSWER.name);
    if (!content) return undefined;
    const bytes = content.length;
    const names: Name[] = [];
    for (let count = content.number(); count > 0; count--) {
      const name = content.text();
      content.take(content.number());
      names.push({ name, attributes: content.attributes() });
    }
    return names.length > 0 ? { names, bytes } : undefined;
  }

  readonly #garbled = (): SluiceError =>
    new SluiceError(
      "bad-reply",
      `${this.url.host} sent something that is not SFTP. A login script that prints text can cause this.`,
    );

  async #ask(expected: number, type: number, ...fields: Field[]): Promise<Pieces> {
    const content = this.#contentOf(await this.#request(type, fields), expected);
    if (!content) throw this.#garbled();
    return content;
  }

  /** Undefined for the end of a file or folder. */
  #contentOf({ type, content }: Answer, expected: number): Pieces | undefined {
    if (type === expected) return content;
    if (type !== ANSWER.status) throw this.#garbled();
    const status = content.number();
    if (status === STATUS.end) return undefined;
    throw this.#refusalOf(status, content.length > 0 ? quoted(content.text()) : "");
  }

  #refusalOf(status: number, words: string): Refused {
    const refuse =
      status === STATUS.noSuchFile ? notFound : status === STATUS.denied ? denied : failed;
    return refuse(this.url, `(SFTP ${status}${words && `: ${words}`})`);
  }

  #request(type: number, fields: Field[]): Promise<Answer> {
    return this.#send(type, (this.#lastId = (this.#lastId + 1) >>> 0), fields);
  }

  #send(type: number, id: number, fields: Field[]): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.#error) return reject(this.#error);
      if (this.#pending.size === 0) this.#heardAt = performance.now();
      this.#pending.set(id, { resolve, reject });
      if (this.#outgoing.push(encode(type, [id, ...fields])) === 1) setImmediate(this.#flush);
    });
  }

  /** Each write costs an SSH packet and wakes the server, so requests that are made together go together. */
  readonly #flush = (): void => {
    const packets = this.#outgoing.splice(0);
    if (!this.#error) this.channel.write(Buffer.concat(packets));
  };

  #receive(bytes: Buffer): void {
    const incoming = this.#incoming;
    this.#heardAt = performance.now();
    incoming.add(bytes);
    while (!this.#error && incoming.length >= (this.#packetLength ?? 4)) {
      if (this.#packetLength === undefined) {
        this.#packetLength = incoming.number();
        if (this.#packetLength < 5 || this.#packetLength > MAX_PACKET_BYTES)
          this.close(this.#garbled());
        continue;
      }
      const content = new Pieces(this.#garbled, incoming.take(this.#packetLength));
      this.#packetLength = undefined;
      const type = content.bytes(1).readUInt8();
      const id = content.number();
      const request = this.#pending.get(id);
      this.#pending.delete(id);
      if (request) request.resolve({ type, content });
      else this.close(this.#garbled());
    }
  }
}
