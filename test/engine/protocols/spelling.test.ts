import { expect, test } from "vitest";
import { KiB } from "../../../shared/units";
import { Rig, serving } from "../../support/engine";
import { Seeded } from "../../support/origin";

const FILE = new Seeded("spelt", KiB);

test.each([
  ["/a.bin?d=UTF-8''a.bin&j={\"a\":<1>}|^`"],
  ['/{a}/b|c^`"/%2e/%7e%zz\\//a.bin?'],
  ["/é a.bin?q=é ü#part", "/%C3%A9%20a.bin?q=%C3%A9%20%C3%BC"],
  ["/x/../a.bin?'", "/a.bin?'"],
])("%s goes out as typed, and as a redirect names it", async (typed, sent = typed) => {
  const rig = await Rig.start();
  const location = Buffer.from(typed).toString("latin1");
  const origin = await serving((exchange) =>
    exchange.path === "/go"
      ? exchange.response.writeHead(302, { location }).end()
      : exchange.send(FILE),
  );
  for (const path of [typed, "/go"]) await rig.delivers(await rig.add(origin.url + path), FILE);
  expect(origin.log.map(({ path }) => path)).toEqual([sent, "/go", sent]);
});

test("a relative redirect keeps its spelling", async () => {
  const rig = await Rig.start();
  const origin = await serving((x) =>
    x.path === "/a/go" ? x.redirect("b/{1}.bin?'") : x.send(FILE),
  );
  await rig.delivers(await rig.add(`${origin.url}/a/go`), FILE);
  expect(origin.log[1]!.path).toBe("/a/b/{1}.bin?'");
});

test("a server that wants a browser's spelling gets it", async () => {
  const rig = await Rig.start();
  const origin = await serving((exchange) =>
    exchange.path.includes('"') ? exchange.reply(400) : exchange.send(FILE),
  );
  await rig.delivers(await rig.add(`${origin.url}/a.bin?q="1"`), FILE);
  expect(origin.log.at(-1)!.path).toBe("/a.bin?q=%221%22");
});
