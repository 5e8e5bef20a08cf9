import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startNginx } from "../../support/nginx";
import { startSshd } from "../../support/sshd";
import { startVsftpd } from "../../support/vsftpd";
import { type Subject, conformance } from "./conformance";

function served(name: string, start: (root: string) => Promise<Omit<Subject, "root">>) {
  conformance(name, async () => {
    const root = mkdtempSync(join(tmpdir(), "sluice-conformance-"));
    const remove = () => rmSync(root, { recursive: true });
    chmodSync(root, 0o755);
    const server = await start(root).catch((error: unknown) => {
      remove();
      throw error;
    });
    return { ...server, root, stop: () => server.stop().finally(remove) };
  });
}

served("HTTP from nginx", (root) => startNginx({ root }));
served("HTTPS from nginx", (root) => startNginx({ root, tls: true }));
served("FTP from vsftpd", (root) => startVsftpd({ root }));
served("FTP with explicit TLS from vsftpd", (root) => startVsftpd({ root, scheme: "ftpes" }));
served("FTP with implicit TLS from vsftpd", (root) => startVsftpd({ root, scheme: "ftps" }));
served("SFTP from OpenSSH", (root) => startSshd({ root }));
