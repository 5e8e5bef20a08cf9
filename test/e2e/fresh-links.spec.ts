import { EventEmitter, once } from "node:events";
import { mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { MiB } from "../../shared/units";
import { audit } from "./support/audit";
import { expect, expectFile, expectProgress, expectState, test } from "./support/fixtures";
import { type Site, startSite } from "./support/site";
import type { Sluice } from "./support/sluice";

const SIZE = 4 * MiB;
const LINK_FIELD = "Link or “Copy as cURL” command";

/** Leaves downloads that have some bytes and a dead link. Each file moves to `fresh/`. */
async function strand(sluice: Sluice, site: Site, names: string[]) {
  const files = names.map((name) => ({ name, ...site.put(name, SIZE) }));
  const ids = await sluice.call(
    "add",
    files.map(({ slow }) => ({ url: slow, connections: 1 })),
  );
  for (const name of names) await expectProgress(sluice, name, 5);
  await sluice.call("pause", ids);
  mkdirSync(join(site.root, "fresh"));
  for (const { name, path } of files) renameSync(path, join(site.root, "fresh", name));
  await sluice.call("resume", ids);
  for (const name of names) await expectState(sluice, name, "needs-you");
  return files.map(({ name, sha256 }) => ({ name, sha256, fresh: site.link(`fresh/${name}`) }));
}

test("a fresh link to a stalled download takes over its bytes", async ({ sluice, site }) => {
  const [sure, likely, apart] = await strand(sluice, site, ["sure.iso", "likely.iso", "apart.iso"]);
  const dialog = sluice.dialog("Continue the earlier download?");
  const mirror = await startSite();
  const mirrored = (name: string) => mirror.put(name, SIZE).url;
  try {
    await test.step("by itself, from the same site", async () => {
      await sluice.paste(sure!.fresh);
      await expect(sluice.filter("Needs you")).toHaveText("Needs you2");
      await expect(sluice.names()).toHaveCount(3);
      await expectFile(sluice, "sure.iso", sure!.sha256);
      await expect(sluice.row("sure.iso").locator(".row-notice")).toBeVisible();
    });

    await test.step("after asking, from another", async () => {
      await sluice.paste(mirrored("likely.iso"));
      await expect(dialog).toContainText("likely.iso");
      await audit(sluice, "take over");
      await sluice.button("Continue it").click();
      await expect(sluice.names()).toHaveCount(3);
      await expectFile(sluice, "likely.iso", likely!.sha256);
    });

    await test.step("or not at all", async () => {
      await sluice.paste(mirrored("apart.iso"));
      await sluice.button("Cancel", dialog).click();
      await sluice.button("Decide").click();
      await sluice.button("Download separately").click();
      await expect(sluice.page.locator(".row[data-state=done]")).toHaveCount(3);
      await expect(sluice.button("Paste new link", sluice.row(apart!.name))).toBeVisible();
    });
  } finally {
    await mirror.stop();
  }
});

test("a new link is checked before it replaces the old one", async ({ sluice, site, serve }) => {
  const [pasted, dropped] = await strand(sluice, site, ["pasted.iso", "dropped.iso"]);
  const wrong = site.put("wrong.iso", SIZE);

  await test.step("in the dialog", async () => {
    const gate = new EventEmitter();
    const opened = once(gate, "open");
    const slow = await serve((_, response) =>
      opened.then(() => response.writeHead(302, { Location: wrong.url }).end()),
    );
    const before = await sluice.row("pasted.iso").textContent();
    await sluice.button("Paste new link", sluice.row("pasted.iso")).click();
    await sluice.enter(LINK_FIELD, `${slow.url}/pasted.iso`);
    await expect(sluice.dialog()).toContainText("Checking the link…");
    await audit(sluice, "checking");
    gate.emit("open");
    await expect(sluice.dialog().getByRole("alert")).toBeVisible();
    await expect(sluice.row("pasted.iso")).toHaveText(before ?? "");

    const form = await serve((_, response) =>
      response.writeHead(303, { Location: pasted!.fresh }).end(),
    );
    await sluice.enter(LINK_FIELD, `curl '${form.url}/renew' --data-raw 'ticket=7'`);
    await expectFile(sluice, "pasted.iso", pasted!.sha256);
    expect(form.visits).toMatchObject([{ method: "POST", body: "ticket=7" }]);
  });

  const row = sluice.row("dropped.iso");

  await test.step("unless the check is cancelled", async () => {
    const silent = await serve(() => undefined);
    await sluice.choose("dropped.iso", "Paste new link…");
    await sluice.enter(LINK_FIELD, `${silent.url}/dropped.iso`);
    await expect.poll(() => silent.visits).toHaveLength(1);
    await sluice.button("Cancel").click();
    await expectState(sluice, "dropped.iso", "needs-you");
    expect(silent.visits).toHaveLength(1);
  });

  await test.step("dropped on its row", async () => {
    const release = await sluice.dragIn({ "text/uri-list": wrong.url }, [], row);
    await expect(row).toHaveAttribute("data-takes-drop");
    await expect(sluice.page.getByText("Drop to continue dropped.iso")).toBeVisible();
    await audit(sluice, "drop on a row");
    await release();
    await expect(sluice.toasts()).toContainText("dropped.iso keeps its link");
    await sluice.button("Download separately", sluice.toasts()).click();
    await expectFile(sluice, "wrong.iso", wrong.sha256);
    await expectState(sluice, "dropped.iso", "needs-you");

    await sluice.drop({ "text/uri-list": dropped!.fresh }, [], row);
    await expectFile(sluice, "dropped.iso", dropped!.sha256);
    await expect(sluice.names()).toHaveCount(3);
  });

  await test.step("but a finished row takes none", async () => {
    const other = site.put("other.iso", MiB);
    const release = await sluice.dragIn(
      { "text/uri-list": other.url },
      [],
      sluice.row("wrong.iso"),
    );
    await expect(sluice.page.getByText("Drop to download")).toBeVisible();
    await release();
    await expectFile(sluice, "other.iso", other.sha256);
  });
});
