import { readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { at } from "../../scripts/lib/run.mjs";
import { KiB, MiB } from "../../shared/units";
import { FAMILIES, badgeOf, expectText, press } from "./support/browsers";
import { connect, expectBytes, linksTo, sendDownload, sendPage, test } from "./support/extension";
import { expect, expectFile, expectState } from "./support/fixtures";
import { noise, sha256 } from "./support/site";
import { watchOpened } from "./support/system";

const LARGE = noise("large", 3 * MiB);
const SMALL = noise("small", 300);
const TABLE = Buffer.from(noise("table", 100 * KiB).toString("hex"));

for (const family of FAMILIES) {
  test(`extension in ${family}: clicks end in Sluice with their own cookies, also when it is not running`, async ({
    stopped: sluice,
    browserOf,
    serve,
  }) => {
    const web = await serve(({ path, method, headers }, response) => {
      const elsewhere = `http://${web.host.replace("127.0.0.1", "localhost")}`;
      if (path === "/shelf")
        return sendPage(
          response,
          "The shelf",
          linksTo("members", "table.csv", "away", "short.csv", "late.bin") +
            `<p><a id="named" href="/notes" download="my notes.txt">notes</a>
             <p><button id="script" onclick="Object.assign(document.createElement('a'), { href: '/log', download: 'log.txt' }).click()">log</button>
             <p><a id="blank" href="/blank.bin" target="_blank">blank</a>
             <form method="post" action="/order"><button id="order">Order</button></form>`,
          ["visit=42; HttpOnly; SameSite=Strict", "other=1; Path=/elsewhere"],
        );
      if (path === "/far.bin") return sendDownload(response, LARGE);
      if (headers.cookie !== "visit=42") return response.writeHead(403).end();
      if (path === "/away")
        return response.writeHead(302, { location: `${elsewhere}/far.bin` }).end();
      if (method === "POST") return response.writeHead(303, { location: "/receipt.bin" }).end();
      // The browser's copy of this never ends, since Firefox can only race for it.
      if (path === "/log") {
        response.writeHead(200, { "content-type": "text/plain", "content-length": TABLE.length });
        return headers["sec-fetch-mode"]
          ? response.write(TABLE.subarray(0, -1))
          : response.end(TABLE);
      }
      if (path === "/members")
        return sendDownload(response, LARGE, {
          "content-disposition": "attachment; filename*=UTF-8''b%C3%BCcher.bin",
        });
      if (path.endsWith(".csv"))
        return sendDownload(response, gzipSync(path === "/table.csv" ? TABLE : SMALL), {
          "content-type": "text/csv",
          "content-encoding": "gzip",
          "content-disposition": "attachment",
        });
      sendDownload(response, SMALL, path === "/notes" ? { "content-type": "text/plain" } : {});
    });
    const browser = browserOf(family);
    await connect(sluice, browser);
    await browser.tab.goto(`${web.url}/shelf`);
    const tabs = (await browser.driver.pages()).length;

    for (const [link, name, bytes] of [
      ["members", "bücher.bin", LARGE],
      ["table", "table.csv", TABLE],
      // Firefox does not tell how much of a held reply it has.
      ...(family === "Chromium" ? [["short", "short.csv", SMALL] as const] : []),
      ["away", "far.bin", LARGE],
      ["named", "my notes.txt", SMALL],
      ["script", "log.txt", TABLE],
      ["order", "receipt.bin", SMALL],
      ["blank", "blank.bin", SMALL],
    ] as const)
      await test.step(link, async () => {
        await browser.click(link);
        await expectFile(sluice, name, sha256(bytes));
      });
    await expect.poll(async () => (await browser.driver.pages()).length).toBe(tabs);
    const visitsTo = (path: string) => web.visits.filter((visit) => visit.path === path);
    const [own, ours] = visitsTo("/members");
    expect(ours!.headers).toMatchObject({
      referer: `${web.url}/shelf`,
      "user-agent": own!.headers["user-agent"],
    });
    expect(visitsTo("/far.bin").filter(({ headers }) => headers.cookie)).toEqual([]);
    expect(visitsTo("/order")).toHaveLength(1);

    await sluice.quit();
    const popup = await browser.open("popup");
    await expectText(popup, "Sluice is not running");
    await popup.close();
    if (family === "Chromium") await (await browser.worker()).close();
    await browser.click("late");
    await expectBytes(sluice.file("late.bin"), SMALL);
    const options = await browser.open("options");
    await expect.poll(() => options.evaluate("chrome.downloads.search({})")).toEqual([]);
    await expect
      .poll(() => options.evaluate("chrome.tabs.query({ status: 'loading' })"))
      .toEqual([]);
    expect(browser.files()).toEqual([]);
    expect(browser.tab.url()).toBe(`${web.url}/shelf`);
  });

  test(`extension in ${family}: what Sluice cannot or must not have arrives whole in the browser`, async ({
    stopped: sluice,
    browserOf,
    serve,
  }) => {
    const asked = (path: string) => web.visits.filter((visit) => visit.path === path).length;
    const web = await serve(({ path }, response) => {
      if (path === "/")
        return sendPage(
          response,
          "Odds",
          linksTo("once.bin", "spent.bin", "cut.bin", "ruled.iso", "paused.bin") +
            `<form method="post" action="/form.bin"><button id="form">Send</button></form>
             <p><button id="held" onclick="location = '/held.bin'">held</button>
             <p><a id="blob" download="blob.bin">blob</a>
             <script>blob.href = URL.createObjectURL(new Blob(["made here"]))</script>`,
        );
      if (asked(path) === 1) return sendDownload(response, LARGE);
      if (path === "/spent.bin") return sendPage(response, "Sorry", "This link has been used.");
      if (path !== "/cut.bin") response.writeHead(410).end();
    });
    const browser = browserOf(family);
    await connect(sluice, browser);
    await browser.tab.goto(`${web.url}/`);
    const popup = await browser.open("popup");
    const stays = async (name: string, why: string | RegExp, key?: "Alt" | "Shift") => {
      await browser.click(name.split(".")[0]!, key);
      await expectBytes(join(browser.folder, name), LARGE);
      await expectText(popup, why);
    };

    await stays("once.bin", /Not sent to Sluice[^]*once\.bin\n.+/);
    await stays("spent.bin", /spent\.bin\n.+/);
    await stays("form.bin", "answer to a form");
    await stays("held.bin", "You held", family === "Chromium" ? "Alt" : "Shift");
    await browser.click("blob");
    await expectBytes(join(browser.folder, "blob.bin"), Buffer.from("made here"));
    if (family === "Chromium") {
      // The worker is ended while Sluice waits for its server.
      await browser.click("cut");
      await expect.poll(() => asked("/cut.bin")).toBe(2);
      await (await browser.worker()).close();
      await expectBytes(join(browser.folder, "cut.bin"), LARGE);
    }

    const options = await browser.open("options");
    await options.bringToFront();
    await options.focus("#types");
    await options.keyboard.press("End");
    await options.keyboard.type(", .ISO");
    await expect
      .poll(() => options.evaluate("chrome.storage.local.get('skippedTypes')"))
      .toEqual({ skippedTypes: expect.arrayContaining(["iso"]) });
    await stays("ruled.iso", "Your rules leave iso files.");
    await press(popup, "#taking");
    await expect.poll(() => options.evaluate("taking.checked")).toBe(false);
    await stays("paused.bin", "Taking downloads is paused.");

    expect(["/form.bin", "/held.bin", "/ruled.iso", "/paused.bin"].map(asked)).toEqual([
      1, 1, 1, 1,
    ]);
    expect(asked("/once.bin")).toBeGreaterThan(1);
    await expect(sluice.names()).toHaveCount(0);
    await expect.poll(() => readdirSync(sluice.downloadDir)).toEqual([]);
  });

  test(`extension in ${family}: an expired download goes on after a click on its page`, async ({
    stopped: sluice,
    browserOf,
    serve,
  }) => {
    let ticket = 1;
    const web = await serve(({ path, headers }, response) => {
      if (path === "/page") return sendPage(response, "Image", linksTo(`image.iso?t=${ticket}`));
      if (path !== `/image.iso?t=${ticket}`) return response.writeHead(403).end();
      const [, from = "0", to] = /(\d+)-(\d+)?/.exec(headers.range ?? "") ?? [];
      const [start, end] = [Number(from), Math.min(Number(to ?? Infinity) + 1, LARGE.length)];
      response.writeHead(headers.range ? 206 : 200, {
        "content-type": "application/octet-stream",
        "content-length": end - start,
        etag: '"one"',
        ...(headers.range && { "content-range": `bytes ${start}-${end - 1}/${LARGE.length}` }),
      });
      // The first ticket never gets past the second mebibyte.
      if (ticket > 1 || end <= 2 * MiB) response.end(LARGE.subarray(start, end));
      else response.write(LARGE.subarray(start, 2 * MiB));
    });
    const browser = browserOf(family);
    await connect(sluice, browser);
    await browser.tab.goto(`${web.url}/page`);
    await browser.click("image");
    const popup = await browser.open("popup");
    await expectText(popup, "2.0 MiB of 3.0 MiB");
    await press(popup, "[aria-label='Pause image.iso']");
    await expectState(sluice, "image.iso", "paused");
    await expectText(popup, "Paused");
    ticket++;
    await press(popup, "[aria-label='Resume image.iso']");
    await expectState(sluice, "image.iso", "needs-you");

    const opened = await watchOpened(sluice);
    await sluice.button("Open its page", sluice.row("image.iso")).click();
    await expect.poll(opened).toEqual([`${web.url}/page`]);
    await browser.openTab(`${web.url}/page`);
    await browser.click("image");

    await expectFile(sluice, "image.iso", sha256(LARGE));
    await expect(sluice.names()).toHaveCount(1);
    const [, ...ours] = web.visits.filter(({ path }) => path.endsWith("t=2"));
    expect(ours.map(({ headers }) => headers.range ?? "bytes=0-")).not.toContain("bytes=0-");
    await expect.poll(browser.files).toEqual([]);
  });

  test(`extension in ${family}: without Sluice, the browser carries on and the popup says why`, async ({
    browserOf,
    serve,
  }) => {
    const web = await serve(({ path }, response) =>
      path === "/"
        ? sendPage(response, "Alone", linksTo("file.bin"))
        : sendDownload(response, LARGE),
    );
    const browser = browserOf(family);
    await browser.start(at("dist/extension"));
    await browser.tab.goto(`${web.url}/`);
    await browser.click("file");
    await expectBytes(join(browser.folder, "file.bin"), LARGE);
    const options = await browser.open("options");
    await expect.poll(() => badgeOf(options)).toBe("!");
    const popup = await browser.open("popup");
    await expectText(popup, /Sluice cannot be reached[^]*file\.bin\nSluice is not installed/);
    expect(await badgeOf(options)).toBe("");
  });
}
