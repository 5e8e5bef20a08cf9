import { X509Certificate } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { KiB } from "../../shared/units";
import { makeCertificates } from "../support/certificates";
import { nginxPath } from "../support/nginx";
import { audit } from "./support/audit";
import { expect, expectFile, expectState, test } from "./support/fixtures";
import { startSite } from "./support/site";
import { answerPicker } from "./support/system";

test("logins, a User-Agent and cookies are kept for sites", async ({ sluice, site, serve }) => {
  const leave = () => sluice.page.keyboard.press("Escape");
  const web = await serve(({ path }, response) =>
    path === "/minutes.pdf"
      ? response.writeHead(302, { Location: site.link("private/minutes.pdf") }).end()
      : response.end("plain"),
  );
  const publish = (name: string, prefix: string) => ({
    ...site.put(name, KiB),
    url: site.link(`${prefix}/${name}`),
  });

  await test.step("a sign-in is for the server that asks, and can be remembered", async () => {
    const minutes = publish("minutes.pdf", "private");
    await sluice.paste(`${web.url}/minutes.pdf`);
    await sluice.button("Sign in").click();
    await expect(sluice.dialog(`Sign in to 127.0.0.1:${site.port}`)).toContainText(web.host);
    await sluice.field("User name").fill("ada");
    await sluice.field("Remember for this site").check();
    await audit(sluice, "sign in");
    await sluice.enter("Password", "open sesame");
    await expectFile(sluice, "minutes.pdf", minutes.sha256);
    const agenda = publish("agenda.pdf", "private");
    await sluice.paste(agenda.url);
    await expectFile(sluice, "agenda.pdf", agenda.sha256);
    expect(web.visits.filter(({ headers }) => headers.authorization)).toEqual([]);
  });

  await test.step("entries are added, edited and removed", async () => {
    const entries = sluice.page.getByRole("list", { name: "Saved sites" }).getByRole("listitem");
    await sluice.openSettings("Sites");
    await expect(entries).toHaveText([`${site.url}Signs in as ada`]);
    await sluice.button("Add site").click();
    await sluice.enter("Site", "not a site");
    await expect(sluice.dialog("Add site").getByRole("alert")).toContainText("A site looks like");
    await sluice.field("User-Agent").fill("Draft/1");
    await sluice.enter("Site", "*");
    await sluice.button("Edit All sites").click();
    await sluice.enter("User-Agent", "Courier/2");
    await expect(sluice.dialog("All sites")).toBeHidden();
    await sluice.button(`Remove ${site.url}`).click();
    await sluice.button("Undo").click();
    await expect(entries).toHaveCount(2);
    await sluice.button(`Remove ${site.url}`).click();
    await expect(entries).toHaveText(["All sitesUser-Agent"]);
    await leave();
    await sluice.paste(`${web.url}/plain.txt\n${publish("budget.pdf", "private").url}`);
    await expectState(sluice, "plain.txt", "done");
    expect(web.visits.at(-1)?.headers["user-agent"]).toBe("Courier/2");
    await expectState(sluice, "budget.pdf", "needs-you");
  });

  await test.step("cookies and logins come from files", async () => {
    const [cookies, netrc] = [join(sluice.home, "cookies.txt"), join(sluice.home, "netrc")];
    writeFileSync(
      cookies,
      "# Netscape HTTP Cookie File\n127.0.0.1\tFALSE\t/\tFALSE\t0\tvisit\t42\n",
    );
    writeFileSync(netrc, 'machine 127.0.0.1 login ada password "open sesame"\n', { mode: 0o600 });
    await sluice.openSettings("Sites");
    await sluice.enter("Cookies file", join(sluice.home, "absent.txt"));
    await expect(sluice.dialog().getByRole("alert")).toContainText("absent.txt");
    await answerPicker(sluice, cookies);
    await sluice.button("Choose Cookies file").click();
    await expect(sluice.field("Cookies file")).toHaveValue(cookies);
    await expect(sluice.dialog().getByRole("alert")).toBeHidden();
    await sluice.enter(".netrc file", netrc);
    await leave();
    const [ticket, roster] = [publish("ticket.pdf", "cookie"), publish("roster.pdf", "private")];
    await sluice.paste(`${ticket.url}\n${roster.url}`);
    await expectFile(sluice, "ticket.pdf", ticket.sha256);
    await expectFile(sluice, "roster.pdf", roster.sha256);
  });
});

test("a server's certificate is trusted by choice, and ours is shown to it", async ({ sluice }) => {
  const client = await makeCertificates(sluice.home);
  const nas = await startSite({
    tls: true,
    more: () => `ssl_verify_client on; ssl_client_certificate "${nginxPath(client.caFile)}";`,
  });
  try {
    const { fingerprint256 } = new X509Certificate(
      readFileSync(join(dirname(nas.caFile!), "server.pem")),
    );
    const file = nas.put("backup.tar", KiB);
    const dialog = sluice.page.getByRole("alertdialog", { name: `127.0.0.1:${nas.port}` });
    await sluice.paste(file.url);
    await sluice.button("View certificate").click();
    await expect(dialog).toContainText(fingerprint256);
    await audit(sluice, "certificate");
    await sluice.page.keyboard.press("Enter");
    await expect(dialog).toBeHidden();
    expect((await sluice.call("updateSettings", {})).sites).toEqual([]);
    await sluice.button("View certificate").click();
    await sluice.button("Trust this certificate").click();

    await sluice.button("Site settings").click();
    await expect(sluice.field("Site")).toHaveValue(nas.url);
    await expect(sluice.field("Trusted fingerprints")).toHaveValue(fingerprint256);
    await audit(sluice, "client certificate");
    await sluice.enter("Client certificate", join(sluice.home, "absent.pem"));
    await expect(sluice.dialog().getByRole("alert")).toContainText("absent.pem");
    await sluice.field("Key").fill(client.keyFile);
    await answerPicker(sluice, client.certFile);
    await sluice.button("Choose Client certificate").click();
    await expect(sluice.field("Client certificate")).toHaveValue(client.certFile);
    await sluice.button("Save").click();
    await expectFile(sluice, "backup.tar", file.sha256);
  } finally {
    await nas.stop();
  }
});
