import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { KiB, MiB } from "../../../shared/units";
import { Rig, serving, sha256 } from "../../support/engine";
import { Seeded, type Served, bytesOf, edited } from "../../support/origin";

const FILE = new Seeded("file", 2 * MiB);
const BAD = edited(FILE, 300_000);
const checksum = { algorithm: "sha256", hex: FILE.digest() } as const;
const base64 = (file: Served) => createHash("sha256").update(bytesOf(file)).digest("base64");
const sending = (file: Served, headers = {}) =>
  serving((exchange) => exchange.send(file, { headers, rate: 8 * MiB }));

function piecesOf(bytes: Buffer, length = 256 * KiB) {
  const hashes = Array.from({ length: Math.ceil(bytes.length / length) }, (_, index) =>
    sha256(bytes.subarray(index * length, (index + 1) * length)),
  );
  return { algorithm: "sha256" as const, length, hashes };
}

const metalinkWith = (hash: string) => (url: string) =>
  Buffer.from(
    `<metalink xmlns="urn:ietf:params:xml:ns:metalink"><file name="f.bin">${hash}<url>${url}</url></file></metalink>`,
  );

test.each([
  ["sha-224", "sha224"],
  ["sha-384", "sha384"],
  ["sha3-256", "sha3-256"],
  ["blake2b-512", "blake2b512"],
])("a Metalink's %s is checked", async (type, algorithm) => {
  const [rig, origin] = await Promise.all([Rig.start(), sending(BAD)]);
  const site = await sending(
    metalinkWith(`<hash type="${type}">${FILE.digest(algorithm)}</hash>`)(origin.url),
  );
  expect((await rig.problem(await rig.add(`${site.url}/a.meta4`))).code).toBe("checksum-mismatch");
});

test("the user is told of a hash that cannot be checked", async () => {
  const [rig, origin] = await Promise.all([Rig.start(), sending(FILE)]);
  const site = await sending(metalinkWith('<hash type="tiger">00</hash>')(origin.url));
  const summed = await sending(FILE, { digest: "UNIXsum=30637" });
  expect((await rig.delivers(await rig.add(`${site.url}/a.meta4`), FILE)).notice).toMatch(
    /tiger.*cannot be checked/,
  );
  expect((await rig.delivers(await rig.add(summed.url), FILE)).notice).toMatch(
    /unixsum.*cannot be checked/,
  );
});

test.each([
  ["the packed file", "f.tar.gz", true],
  ["the packed file under another name", "f.dat", true],
  ["the unpacked one", "f.dat", false],
])(
  "pieces under a content coding are checked when they are of %s",
  async (_name, name, isPacked) => {
    const packed = gzipSync(FILE.slice(), { level: 0 });
    const wanted = isPacked ? packed : FILE.slice();
    const rig = await Rig.start();
    const coding = { "content-encoding": "gzip" };
    const [good, bad] = await Promise.all([
      sending(packed, coding),
      sending(gzipSync(BAD, { level: 0 }), coding),
    ]);
    await rig.delivers(await rig.add(`${good.url}/${name}`, { pieces: piecesOf(wanted) }), wanted);
    expect(
      (await rig.problem(await rig.add(`${bad.url}/${name}`, { pieces: piecesOf(wanted) }))).code,
    ).toBe("checksum-mismatch");
  },
);

test("a file that ends with a piece, and lacks the next, does not pass", async () => {
  const [rig, origin] = await Promise.all([Rig.start(), sending(FILE.slice(0, MiB))]);
  expect(
    (await rig.problem(await rig.add(origin.url, { pieces: piecesOf(FILE.slice()) }))).code,
  ).toBe("checksum-mismatch");
});

test.each([
  ["are right", FILE, "done"],
  ["show damage", BAD, "failed"],
])("Content-Digests of each range that %s", async (_name, sent, kind) => {
  const rig = await Rig.start();
  const origin = await serving((exchange) => {
    const span = exchange.spans(FILE.size)[0] ?? [0, FILE.size];
    const move = ([start, end]: number[]): [number, number] => [
      start!,
      Math.min(end!, start! + MiB / 2),
    ];
    const digest = base64(exchange.headers.range ? FILE.slice(...move(span)) : FILE);
    return exchange.send(sent, { move, headers: { "content-digest": `sha-256=:${digest}:` } });
  });
  expect(
    (await rig.ends(await rig.add(`${origin.url}/f.bin`, { connections: 1 }))).state.kind,
  ).toBe(kind);
});

test("a redirect's digest shows up its target, and its other mirrors get their turn", async () => {
  const rig = await Rig.start();
  const [bad, stale, good] = await Promise.all([
    sending(BAD),
    sending(new Seeded("stale", FILE.size)),
    sending(FILE),
  ]);
  const link = [stale, good]
    .map(({ url }, index) => `<${url}/m>; rel=duplicate; pri=${index + 1}`)
    .join();
  const site = await serving((exchange) =>
    exchange.redirect(`${bad.url}/f.bin`, { digest: `SHA-256=${base64(FILE)}`, link }),
  );
  const { id, name } = await rig.delivers(await rig.add(`${site.url}/f.bin`), FILE);
  expect([name, rig.engine.details(id).verified]).toEqual(["f.bin", true]);
});

test("a redirect's digest of its own body is not the file's", async () => {
  const [rig, target] = await Promise.all([Rig.start(), sending(FILE)]);
  const body = Buffer.from("Found.");
  const site = await serving((exchange) =>
    exchange.reply(302, { location: target.url, "repr-digest": `sha-256=:${base64(body)}:` }, body),
  );
  await rig.delivers(await rig.add(site.url), FILE);
});

test("duplicates without a digest are never asked", async () => {
  const [rig, mirror] = await Promise.all([Rig.start(), sending(BAD)]);
  const origin = await sending(FILE, { link: `<${mirror.url}>; rel=duplicate` });
  await rig.delivers(await rig.add(origin.url), FILE);
  expect(mirror.log).toHaveLength(0);
});

test.each([
  ["a checksum", { checksum }],
  ["piece hashes", { pieces: piecesOf(FILE.slice()) }],
])("%s find the one good mirror behind stale and dead ones", async (_name, hashes) => {
  const rig = await Rig.start();
  const stale = new Seeded("stale", FILE.size);
  const [first, ...others] = await Promise.all([
    sending(stale),
    serving((exchange) => exchange.reply(404)),
    sending(stale),
    sending(FILE),
  ]);
  await rig.delivers(
    await rig.add(`${first.url}/f.bin`, { mirrors: others.map(({ url }) => url), ...hashes }),
    FILE,
  );
});

test("a mistyped checksum costs no bytes when the other mirrors are dead", async () => {
  const rig = await Rig.start();
  const [origin, dead] = await Promise.all([
    sending(FILE),
    serving((exchange) => exchange.reply(404)),
  ]);
  const id = await rig.add(origin.url, {
    mirrors: [dead.url],
    checksum: { ...checksum, hex: sha256(BAD) },
  });
  expect((await rig.problem(id)).code).toBe("checksum-mismatch");
  await origin.close();
  await rig.engine.edit(id, { checksum });
  await rig.delivers(id, FILE);
});

test("after a wrong checksum a new link is downloaded, and a dead one costs nothing", async () => {
  const rig = await Rig.start();
  const [bad, dead, good] = await Promise.all([
    sending(BAD),
    serving((exchange) => exchange.reply(404)),
    sending(FILE),
  ]);
  const id = await rig.add(bad.url, { checksum });
  await rig.problem(id);
  await rig.engine.edit(id, { url: dead.url });
  expect([(await rig.problem(id)).code, rig.get(id).doneBytes]).toEqual(["not-found", FILE.size]);
  await rig.engine.edit(id, { url: good.url });
  await rig.delivers(id, FILE);
});

test("a redirect's digest still counts when a resumed download starts over", async () => {
  const rig = await Rig.start();
  const target = await serving((exchange) => exchange.send(FILE, { stallAt: MiB }));
  const site = await serving((exchange) =>
    exchange.redirect(target.url, { digest: `SHA-256=${base64(FILE)}` }),
  );
  const id = await rig.add(`${site.url}/f.bin`);
  await rig.holds(id, MiB);
  await rig.restart(
    () => (target.behaviour = (exchange) => exchange.send(new Seeded("stale", FILE.size))),
  );
  expect((await rig.problem(id)).code).toBe("checksum-mismatch");
});

test("mirrors that are damaged in different pieces make one whole file", async () => {
  const rig = await Rig.start();
  const damaged = (first: number) =>
    edited(FILE, ...[0, 2, 4, 6].map((piece) => (first + piece) * 256 * KiB + 100_000));
  const [one, other] = await Promise.all([sending(damaged(0)), sending(damaged(1))]);
  await rig.delivers(
    await rig.add(`${one.url}/f.bin`, { mirrors: [other.url], pieces: piecesOf(FILE.slice()) }),
    FILE,
  );
});

const SMALL = Buffer.from("a small file");

/** Sends `file` in chunks, as a whole or as the range that is asked for, and then `trailers`. */
const trailing = (file: Served, trailers: Record<string, string>, head = {}, hasRanges = false) =>
  serving((exchange) => {
    const { response } = exchange;
    const bytes = bytesOf(file);
    const [span] = hasRanges ? exchange.spans(bytes.length) : [];
    const range = span && { "content-range": `bytes ${span[0]}-${span[1] - 1}/${bytes.length}` };
    response.writeHead(span ? 206 : 200, { "transfer-encoding": "chunked", ...range, ...head });
    response.addTrailers(trailers);
    response.end(bytes.subarray(...(span ?? [])));
  });

test.each<[string, Served, boolean]>([
  ["Content-Digest", FILE, false],
  ["Repr-Digest", SMALL, false],
  ["Repr-Digest", SMALL, true],
])("a %s in a trailer is checked (%#)", async (field, file, hasRanges) => {
  const trailers = { "X-Other": "1", [field]: `sha-256=:${base64(file)}:` };
  const rig = await Rig.start();
  const right = await trailing(file, trailers, {}, hasRanges);
  const wrong = await trailing(edited(file, 3), trailers, {}, hasRanges);
  const { id, notice } = await rig.delivers(await rig.add(`${right.url}/a.bin`), file);
  expect([rig.engine.details(id).verified, notice]).toEqual([true, null]);
  expect((await rig.problem(await rig.add(`${wrong.url}/b.bin`))).code).toBe("checksum-mismatch");
  expect(rig.files()).not.toContain("b.bin");
});

test.each([
  ["is of an unknown kind", { Digest: "UNIXsum=30637" }, {}],
  ["is promised and never sent", {}, { trailer: "X-Other, Repr-Digest" }],
])("the user is told of a trailer's digest that %s", async (_name, trailers, head) => {
  const [rig, origin] = await Promise.all([Rig.start(), trailing(SMALL, trailers, head, true)]);
  expect((await rig.delivers(await rig.add(origin.url), SMALL)).notice).toMatch(/not checked/);
});

test("the user is told of a trailer's digest that was lost in a cut", async () => {
  const rig = await Rig.start();
  const first = { chunked: true, cutAfter: MiB, headers: { trailer: "Repr-Digest" } };
  const origin = await serving((exchange) =>
    exchange.send(FILE, exchange.number === 1 ? first : {}),
  );
  const id = await rig.add(origin.url, { connections: 1 });
  expect((await rig.delivers(id, FILE)).notice).toMatch(/not checked/);
});
