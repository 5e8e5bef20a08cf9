import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MiB } from "../../shared/units";
import { Seeded } from "../support/origin";
import { startSshd } from "../support/sshd";
import { startVsftpd } from "../support/vsftpd";
import { audit } from "./support/audit";
import { expect, expectFile, test } from "./support/fixtures";

const FILE = new Seeded("window", 8 * MiB);

test("SFTP asks about the host key and takes a key, and FTPS works", async ({
  stopped: sluice,
}) => {
  const root = join(sluice.home, "served");
  mkdirSync(root);
  for (const name of ["ssh.bin", "ftpes.bin", "ftps.bin"])
    writeFileSync(join(root, name), FILE.slice());
  Object.assign(sluice.env, { HOME: sluice.home, SSH_AUTH_SOCK: "" });
  const ssh = await startSshd({ root });
  const servers = await Promise.all(
    (["ftpes", "ftps"] as const).map(async (scheme) => ({
      name: `${scheme}.bin`,
      ...(await startVsftpd({ root, scheme })),
    })),
  );
  try {
    await sluice.start();
    await sluice.paste(`${ssh.url}/ssh.bin`);
    await sluice.button("View host key").click();
    const question = sluice.page.getByRole("alertdialog", { name: /Trust the host key/ });
    await expect(question).toContainText(ssh.hostKeys.ed25519.fingerprint);
    await audit(sluice, "host key");
    await sluice.button("Trust this host key").click();

    await sluice.button("Sign in").click();
    await expect(sluice.dialog(`Sign in to 127.0.0.1:${ssh.port}`)).toContainText("SSH key");
    await sluice.page.keyboard.press("Escape");
    await sluice.openSettings("Sites");
    await sluice.button(`Edit ${ssh.origin}`).click();
    await expect(sluice.field("Trusted fingerprints")).toHaveValue(
      ssh.hostKeys.ed25519.fingerprint,
    );
    await sluice.enter("SSH key", ssh.userKey.file);
    await expect(sluice.page.getByRole("list", { name: "Saved sites" })).toContainText(
      "1 trusted host key · SSH key",
    );
    await sluice.page.keyboard.press("Escape");
    await expectFile(sluice, "ssh.bin", FILE.digest());

    for (const { name, url, caFile } of servers) {
      await sluice.call("updateSettings", { caFile });
      await sluice.paste(`${url}/${name}`);
      await expectFile(sluice, name, FILE.digest());
    }
  } finally {
    await Promise.all([ssh, ...servers].map(({ stop }) => stop()));
  }
});
