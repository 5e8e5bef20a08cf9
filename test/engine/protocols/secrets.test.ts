import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { blankSite } from "../../../shared/sites";
import { Rig, serving } from "../../support/engine";
import type { Exchange } from "../../support/origin";

const HOME = "a.test";
const HOSTS = [HOME, "a.test:81", "sub.a.test", "nota.test", "a.test.b.test", "b.test", "c.test"];
const WAYS = ["301", "302", "303", "307", "308", "header", "meta", "form"] as const;

/** Each secret, and the hosts that it is meant for. */
const MEANT_FOR: Record<string, string[]> = {
  "given-password": [HOME],
  "given-cookie": [HOME],
  "given-header": [HOME],
  "given-body": [HOME],
  "given-referer": [HOME],
  "given-query": [HOME],
  "default-password": [HOME, "a.test:81"],
  "netrc-password": ["b.test"],
  "saved-password": ["c.test"],
  "file-cookie": [HOME, "a.test:81", "sub.a.test"],
  "host-cookie": ["b.test"],
  "secure-cookie": [],
  "set-by-c.test": ["c.test"],
  "set-by-sub.a.test": ["sub.a.test"],
};

const step = fc.record({
  host: fc.constantFrom(...HOSTS),
  way: fc.constantFrom(...WAYS),
  asks: fc.constantFrom(0, 0, 401, 403),
});

function leadOn(exchange: Exchange, way: (typeof WAYS)[number], next: string) {
  const headers = {
    "set-cookie": [
      `s=set-by-${exchange.headers.host}`,
      `t=set-by-${exchange.headers.host}; Domain=b.test`,
    ],
  };
  if (way === "header") return exchange.page("", { ...headers, refresh: `0; url=${next}` });
  if (way === "meta")
    return exchange.page(`<meta http-equiv=refresh content="0; ${next}">`, headers);
  if (way === "form")
    return exchange.page(`<form action="${next}"><button>Download</button></form>`, headers);
  return exchange.reply(Number(way), { ...headers, location: next });
}

test("no credential, cookie or body reaches an origin that it was not meant for", async () => {
  const rig = await Rig.start();
  const [netrcFile, cookiesFile] = [join(rig.root, "netrc"), join(rig.root, "cookies")];
  writeFileSync(
    netrcFile,
    "machine b.test login x password netrc-password\ndefault login x password default-password",
  );
  writeFileSync(
    cookiesFile,
    ".a.test\tTRUE\t/\tFALSE\t0\tf\tfile-cookie\nb.test\tFALSE\t/\tFALSE\t0\th\thost-cookie\n.a.test\tTRUE\t/\tTRUE\t0\tx\tsecure-cookie",
  );
  // The proxy stands for every host.
  const proxy = await serving(() => {});
  const sites = [{ ...blankSite("c.test"), username: "x", password: "saved-password" }];
  await rig.engine.updateSettings({ netrcFile, cookiesFile, sites, proxy: proxy.url });
  const arrived = new Set<string>();

  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { minLength: 1, maxLength: 4 }),
      fc.boolean(),
      fc.boolean(),
      async (steps, isPost, hasLogin) => {
        const leaks: string[] = [];
        proxy.behaviour = async (exchange) => {
          const { host = "", authorization } = exchange.headers;
          const seen = [
            exchange.path,
            JSON.stringify(exchange.headers),
            atob(authorization?.slice(6) ?? ""),
            await exchange.body(),
          ].join();
          for (const [secret, hosts] of Object.entries(MEANT_FOR)) {
            if (seen.includes(secret)) arrived.add(secret);
            if (seen.includes(secret) && !hosts.includes(host)) leaks.push(`${secret} to ${host}`);
          }
          const index = Number(new URL(exchange.path).pathname.slice(1));
          const asks = steps[index - 1]?.asks;
          const next = steps[index];
          if (asks && !authorization) return exchange.reply(asks);
          return next
            ? leadOn(exchange, next.way, `http://${next.host}/${index + 1}`)
            : exchange.reply(200, {}, Buffer.alloc(9));
        };
        await rig.ends(
          await rig.add(`http://${HOME}/0?given-query`, {
            body: isPost ? "given-body" : null,
            login: hasLogin ? { username: "x", password: "given-password" } : null,
            headers: [
              ["Cookie", "c=given-cookie"],
              ["X-Token", "given-header"],
              ["Referer", "http://a.test/given-referer"],
            ],
          }),
        );
        expect(leaks).toEqual([]);
      },
    ),
    { seed: 13, numRuns: 150 },
  );
  expect(Object.keys(MEANT_FOR).filter((secret) => !arrived.has(secret))).toEqual([
    "secure-cookie",
  ]);
});
