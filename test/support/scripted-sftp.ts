import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import ssh2, { type Attributes, type SFTPWrapper } from "ssh2";
import { scratch } from "./engine";
import { makeSshKey } from "./sshd";
import { listen } from "./wire";

export interface SftpScript {
  /** What every path holds. */
  file: Buffer;
  method?: "password" | "keyboard-interactive";
  /** The size that it claims. */
  size?: number;
  /** The most that it sends for one read. */
  mostBytes?: number;
}

function serve(sftp: SFTPWrapper, { file, size = file.length, mostBytes = Infinity }: SftpScript) {
  const { OK, EOF } = ssh2.utils.sftp.STATUS_CODE;
  sftp.on("OPEN", (id) => sftp.handle(id, Buffer.from("handle")));
  sftp.on("CLOSE", (id) => sftp.status(id, OK));
  // It has no FSTAT.
  sftp.on("STAT", (id) => sftp.attrs(id, { size } as Attributes));
  sftp.on("READ", (id, _handle, offset, length) => {
    const bytes = file.subarray(offset, offset + Math.min(length, mostBytes));
    // Answers overtake each other, which the protocol allows.
    setTimeout(() => (bytes.length > 0 ? sftp.data(id, bytes) : sftp.status(id, EOF)), id % 3);
  });
}

/** An SFTP server on loopback that lets in ann with the password "secret", which real sshd could not without a system user. */
export async function scriptedSftp(script: SftpScript) {
  const { method = "password" } = script;
  const hostKey = makeSshKey(join(scratch(), "host"), "ecdsa");
  const passwords: string[] = [];
  const ssh = new ssh2.Server({ hostKeys: [readFileSync(hostKey.file)] }, (client) => {
    client.on("error", () => {});
    client.on("authentication", (context) => {
      const judge = (password: string) => {
        passwords.push(password);
        if (context.username === "ann" && password === "secret") context.accept();
        else context.reject([method]);
      };
      if (context.method !== method) context.reject([method]);
      else if (context.method === "password") judge(context.password);
      else context.prompt([{ prompt: "Password: ", echo: false }], ([answer]) => judge(answer!));
    });
    client.on("session", (accept) => accept().on("sftp", (start) => serve(start(), script)));
  });
  const { host, port } = await listen(
    createServer({ noDelay: true }, (socket) => ssh.injectSocket(socket)),
  );
  return { host, port, hostKey, passwords };
}
