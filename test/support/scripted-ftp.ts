import { once } from "node:events";
import { type AddressInfo, type Socket, createServer } from "node:net";
import { onTestFinished } from "vitest";
import { listen } from "./wire";

export interface Turn {
  argument: string;
  /** Where REST has put the next transfer. */
  offset: number;
  /** How many connections are signed in. */
  logins: number;
  say(reply: string): void;
  /** Sends bytes on the data connection, closes it, and ends with `outcome`, or by hanging up. */
  send(bytes: Buffer | string, outcome?: string | null): Promise<void>;
  /** Opens a port for the next transfer. */
  openPort(): Promise<number>;
  /** What a plain server would do. */
  usual(): unknown;
}

export interface Script {
  files?: Record<string, Buffer | string>;
  /** Without this, anyone gets in. */
  password?: string;
  /** It reads only the first command of each packet. */
  dropsBatches?: boolean;
  /** By command: a reply, or what to do. */
  on?: Record<string, string | ((turn: Turn) => unknown)>;
}

/** An FTP server on loopback with whatever faults a test gives it. All its text is Latin-1. */
export async function scriptedFtp({ files = {}, password, dropsBatches, on = {} }: Script) {
  /** The commands of each packet that has come. */
  const packets: string[][] = [];
  const signedIn = new Set<Socket>();

  function serve(control: Socket) {
    const say = (reply: string) => void control.write(`${reply}\r\n`, "latin1");
    let data: Promise<Socket> | undefined;
    let offset = 0;
    let turns = Promise.resolve();

    async function openPort() {
      const server = createServer().listen(0, "127.0.0.1");
      onTestFinished(() => void server.close());
      data = new Promise((resolve) =>
        server.once("connection", (socket) => resolve(socket.on("error", () => {}))),
      );
      await once(server, "listening");
      return (server.address() as AddressInfo).port;
    }
    async function send(bytes: Buffer | string, outcome: string | null = "226 Done") {
      say("150 Here it comes");
      offset = 0;
      const socket = await data;
      if (!socket) return;
      await new Promise((resolve) => socket.once("close", resolve).resume().end(bytes, "latin1"));
      if (outcome === null) control.destroy();
      else say(outcome);
    }
    async function usual(verb: string, argument: string) {
      const file = files[argument];
      if (verb === "USER") return say("331 Password, please");
      if (verb === "PASS" && password !== undefined && argument !== password)
        return say("530 Login incorrect");
      if (verb === "PASS") return signedIn.add(control) && say("230 Welcome");
      if (verb === "TYPE" || verb === "NOOP") return say("200 Fine");
      if (verb === "PWD") return say('257 "/"');
      if (verb === "EPSV") return say(`229 Passive (|||${await openPort()}|)`);
      if (verb === "REST") return say(`350 Restarting at ${(offset = Number(argument))}`);
      if (!["SIZE", "MDTM", "RETR", "CWD"].includes(verb)) return say("502 Not implemented");
      if (file === undefined || verb === "CWD") return say("550 No such file");
      if (verb === "RETR") return send(Buffer.from(file).subarray(offset));
      return say(verb === "SIZE" ? `213 ${file.length}` : "213 20231114221320");
    }
    async function answer(command: string) {
      const [, verb = "", argument = ""] = /^(\S*) ?(.*)$/s.exec(command)!;
      const own = on[verb];
      const turn = {
        argument,
        offset,
        logins: signedIn.size,
        say,
        send,
        openPort,
        usual: () => usual(verb, argument),
      };
      await (typeof own === "string" ? say(own) : own ? own(turn) : turn.usual());
    }

    control.setNoDelay().on("close", () => signedIn.delete(control));
    control.on("data", (bytes) => {
      const commands = bytes.toString("latin1").split("\r\n").slice(0, -1);
      packets.push(commands);
      for (const command of commands.slice(0, dropsBatches ? 1 : Infinity))
        turns = turns.then(() => answer(command));
    });
    say("220-Hello\r\n230 is no reply inside one\r\n220 Ready");
  }

  const { host, port, sockets } = await listen(createServer(serve));
  const commands = (verb: string) => packets.flat().filter((command) => command.startsWith(verb));
  return { url: `ftp://${host}`, host, port, sockets, packets, commands };
}
