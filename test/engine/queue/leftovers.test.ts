import { expect, test } from "vitest";
import { MiB } from "../../../shared/units";
import { Rig, serving } from "../../support/engine";
import { Seeded } from "../../support/origin";

const FILE = new Seeded("leftover", 3 * MiB);
const WRONG = { algorithm: "sha256", hex: "0".repeat(64) } as const;

test("no removal leaves a part file without a word", async () => {
  const rig = await Rig.start();
  const origin = await serving((ask) =>
    ask.send(FILE, ask.path === "/whole" ? {} : { stallAt: MiB }),
  );
  const left: string[] = [];
  rig.engine.onPartLeft((path) => left.push(path));
  const ids = [
    await rig.add(`${origin.url}/whole`),
    await rig.add(`${origin.url}/deleted`),
    await rig.add(`${origin.url}/stays`),
  ];
  await Promise.all([rig.ends(ids[0]!), rig.holds(ids[1]!, MiB), rig.holds(ids[2]!, MiB)]);

  await rig.engine.remove(ids.slice(0, 2), { deleteData: false, deletePart: true });
  await rig.engine.remove(ids.slice(2), { deleteData: false });
  expect(rig.files()).toEqual([expect.stringMatching(/^stays\..*\.part$/), "whole"]);
  expect(left).toEqual([rig.partFile]);
});

test.for([
  { kind: "checksum", request: { checksum: WRONG } },
  {
    kind: "server's digest",
    headers: { "repr-digest": `sha-256=:${Buffer.alloc(32).toString("base64")}:` },
  },
  {
    kind: "piece hashes",
    request: { pieces: { algorithm: "sha256" as const, length: FILE.size, hashes: [WRONG.hex] } },
  },
])("a file that fails its $kind can be kept, and stays marked", async ({ request, headers }) => {
  const [rig, origin] = [await Rig.start(), await serving((ask) => ask.send(FILE, { headers }))];
  const id = await rig.add(`${origin.url}/a.bin`, request);
  expect(await rig.problem(id)).toMatchObject({ code: "checksum-mismatch" });
  await rig.engine.keepUnverified([id]);
  await rig.delivers(id, FILE);
  await rig.restart();
  expect([rig.get(id).unverified, rig.engine.details(id).verified, rig.files()]).toEqual([
    true,
    false,
    ["a.bin"],
  ]);

  await rig.engine.verify(id, { algorithm: "sha256", hex: FILE.digest() });
  expect(rig.get(id).unverified).toBe(false);
});

test("keeping a file costs no second download, and does not excuse the next one", async () => {
  const [rig, origin] = [await Rig.start(), await serving((ask) => ask.send(FILE))];
  const id = await rig.add(`${origin.url}/a.bin`, { checksum: WRONG, connections: 1 });
  await rig.problem(id);
  await rig.engine.keepUnverified([id]);
  await rig.delivers(id, FILE);
  expect(origin.sent).toBeLessThan(1.5 * FILE.size);
  await rig.engine.startOver([id]);
  expect(await rig.problem(id)).toMatchObject({ code: "checksum-mismatch" });
});
