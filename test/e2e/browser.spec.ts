import { KiB } from "../../shared/units";
import { expect, expectFile, test } from "./support/fixtures";
import { startSite } from "./support/site";
import { watchNotifications } from "./support/system";

test("an aria2 client hands a download over, with its cookie", async ({ sluice, site }) => {
  const spare = await startSite();
  await spare.stop();
  // Starting from a port that the test holds keeps it off 6800, where a real aria2 may be.
  await sluice.call("updateSettings", { remotePort: site.port });
  await sluice.openSettings("Browser");
  const toggle = sluice.field("Let aria2 clients connect");
  await expect(toggle).not.toBeChecked();
  await toggle.check();
  await expect(sluice.dialog().getByRole("alert")).toContainText(String(site.port));
  await expect(sluice.field("Secret")).toHaveValue(/^\w{16,}$/);
  await sluice.enter("Port", String(spare.port));
  await expect(sluice.dialog()).toContainText("Listening. No client has been heard from yet.");

  const address = await sluice.field("Address").inputValue();
  await sluice.button("Copy secret").click();
  await expect(sluice.toasts()).toContainText("Secret copied");
  const secret = await sluice.clipboard();
  async function handOver(url: string) {
    const params = [`token:${secret}`, [url], { header: ["Cookie: visit=42"] }];
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "aria2.addUri", params });
    return (await fetch(address, { method: "POST", body })).json();
  }

  const notifications = await watchNotifications(sluice);
  const file = site.put("members.zip", KiB);
  expect(await handOver(site.link("cookie/members.zip"))).toHaveProperty("result");
  await expect.poll(notifications).toContain("1 download from your browser: members.zip");
  await sluice.menu("Settings…");
  await expectFile(sluice, "members.zip", file.sha256);
  await expect(sluice.dialog()).toContainText("A client was last heard from");

  await sluice.button("Regenerate").click();
  await expect(sluice.field("Secret")).not.toHaveValue(secret);
  const outcome = () =>
    handOver(file.url).then(
      (reply) => reply.error?.message,
      () => "no server",
    );
  await expect.poll(outcome).toBe("Unauthorized");
  await toggle.uncheck();
  await expect.poll(outcome).toBe("no server");
});
