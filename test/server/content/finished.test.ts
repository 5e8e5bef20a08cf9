import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { send, startOrigin, startSluice } from "../harness";

const SIZE = 10_000;
const FILE = randomBytes(SIZE);

async function served(bytes = FILE, fields = {}) {
  const origin = await startOrigin({ "file.mp4": bytes });
  const sluice = await startSluice();
  const id = await sluice.add(`${origin.url}/file.mp4`, fields);
  await sluice.finished(id);
  return { ours: sluice.server.streamUrl(id), nginx: `${origin.url}/file.mp4` };
}

function partsOf({ headers, body }) {
  const boundary = /^multipart\/byteranges; boundary=(.+)$/.exec(headers["content-type"])?.[1];
  if (!boundary) return [{ range: headers["content-range"], bytes: body }];
  const [, ...parts] = body.toString("latin1").split(`\r\n--${boundary}`);
  expect(parts.pop()).toBe("--\r\n");
  return parts.map((part) => {
    const [, head, data] = /^(.*?)\r\n\r\n(.*)$/s.exec(part);
    expect(head).toContain("Content-Type: video/mp4");
    return { range: /Content-Range: (.*)/.exec(head)[1], bytes: Buffer.from(data, "latin1") };
  });
}

/** The status and the ranges of a reply, once its bytes have been held against the file. */
async function outcome(url, range, method = "GET") {
  const reply = await send(url, { range }, method);
  if (reply.status === 416) return `416 ${reply.headers["content-range"]}`;
  if (method === "HEAD") return String(reply.status);
  const spans = partsOf(reply).map((part) => {
    const [, first = 0, last = SIZE - 1] = /^bytes (\d+)-(\d+)\/10000$/.exec(part.range) ?? [];
    expect(part.bytes.equals(FILE.subarray(Number(first), Number(last) + 1))).toBe(true);
    return `${first}-${last}`;
  });
  return `${reply.status} ${spans.join(",")}`;
}

const WHOLE = "200 0-9999";
const NONE = "416 bytes */10000";
const spread = (count) =>
  Array.from({ length: count }, (_, n) => `${n * 9}-${n * 9 + 3}`).join(",");

/** The header, Sluice's answer, and nginx's where it differs. docs/api.md lists the differences. */
const RANGES = [
  ["bytes=0-0", "206 0-0"],
  ["bytes=0-499", "206 0-499"],
  ["bytes=0-", "206 0-9999"],
  ["bytes=9999-", "206 9999-9999"],
  ["bytes=-500", "206 9500-9999"],
  ["bytes=9000-20000", "206 9000-9999"],
  ["bytes=-20000", "206 0-9999"],
  ["bytes=007-009", "206 7-9"],
  ["BYTES=5-6", "206 5-6"],
  ["bytes= 0 - 9 , 20-29", "206 0-9,20-29"],
  ["bytes=0-0,-1", "206 0-0,9999-9999"],
  ["bytes=500-599,0-99", "206 500-599,0-99"],
  ["bytes=0-9,20000-", "206 0-9"],
  [`bytes=${spread(64)}`, `206 ${spread(64)}`],
  ["bytes=10000-", NONE],
  ["bytes=10000-10001,20000-", NONE],
  ["bytes=-0", NONE],
  ["items=0-5", WHOLE],
  ["bytes=", WHOLE],
  ["bytes=0-99,50-149", "206 0-149", "206 0-99,50-149"],
  ["bytes=0-99,100-199", "206 0-199", "206 0-99,100-199"],
  ["bytes=0-,0-", "206 0-9999", WHOLE],
  ["bytes=,0-9,,20-29,", "206 0-9,20-29", NONE],
  ["bytes=0-99999999999999999999999", "206 0-9999", NONE],
  ["bytes=500-100", WHOLE, NONE],
  ["bytes=abc", WHOLE, NONE],
  ["bytes=0-9,x", WHOLE, NONE],
  ["bytes=1.5-3", WHOLE, NONE],
  [`bytes=${spread(65)}`, NONE, `206 ${spread(65)}`],
];

test("ranges give the same bytes as from nginx, but for the listed differences", async () => {
  const { ours, nginx } = await served();
  for (const [range, expected, fromNginx = expected] of RANGES) {
    expect.soft(await outcome(ours, range), `Sluice, ${range}`).toBe(expected);
    expect.soft(await outcome(nginx, range), `nginx, ${range}`).toBe(fromNginx);
  }
  expect(await outcome(ours, "bytes=0-9", "HEAD")).toBe("200");
  expect(await outcome(nginx, "bytes=0-9", "HEAD")).toBe("206");
});

test("GET and HEAD describe the file alike", async () => {
  const { ours } = await served(FILE, { name: "Grüße (1) 日本.mp4" });
  const [got, head] = [await send(ours), await send(ours, {}, "HEAD")];
  expect(got.body.equals(FILE)).toBe(true);
  expect(head.body).toHaveLength(0);
  expect({ ...head.headers, date: "" }).toEqual({ ...got.headers, date: "" });
  expect(got.headers).toMatchObject({
    "accept-ranges": "bytes",
    "content-length": "10000",
    "content-type": "video/mp4",
    etag: expect.stringMatching(/^"[^"]+"$/),
    "last-modified": expect.stringMatching(/ GMT$/),
  });
  const [, name] = got.headers["content-disposition"].split("filename*=UTF-8''");
  expect(decodeURIComponent(name)).toBe("Grüße (1) 日本.mp4");
});

test("conditions are weighed in the order of RFC 9110", async () => {
  const { ours } = await served();
  const { etag, "last-modified": date } = (await send(ours, {}, "HEAD")).headers;
  const earlier = new Date(Date.parse(date) - 1000).toUTCString();
  const range = "bytes=0-9";
  for (const [headers, status] of [
    [{ "if-match": etag }, 200],
    [{ "if-match": `"a,b", ${etag}` }, 200],
    [{ "if-match": "*" }, 200],
    [{ "if-match": '"other"' }, 412],
    [{ "if-match": `W/${etag}` }, 412],
    [{ "if-unmodified-since": date }, 200],
    [{ "if-unmodified-since": earlier }, 412],
    [{ "if-unmodified-since": "Sunday, 06-Nov-94 08:49:37 GMT" }, 412],
    [{ "if-unmodified-since": "Sun Nov  6 08:49:37 1994" }, 412],
    [{ "if-unmodified-since": "1" }, 200],
    [{ "if-unmodified-since": earlier, "if-match": etag }, 200],
    [{ "if-none-match": etag }, 304],
    [{ "if-none-match": `"x", W/${etag}` }, 304],
    [{ "if-none-match": "*", range }, 304],
    [{ "if-none-match": '"other"', "if-modified-since": date }, 200],
    [{ "if-none-match": etag, "if-match": '"other"' }, 412],
    [{ "if-modified-since": date }, 304],
    [{ "if-modified-since": earlier }, 200],
    [{ "if-modified-since": "2999" }, 200],
    [{ "if-range": etag, range }, 206],
    [{ "if-range": date, range }, 206],
    [{ "if-range": `W/${etag}`, range }, 200],
    [{ "if-range": earlier, range }, 200],
    [{ "if-range": '"other"', range: "bytes=20000-" }, 200],
  ]) {
    const reply = await send(ours, headers);
    expect.soft(reply.status, JSON.stringify(headers)).toBe(status);
    if (status === 304) expect([reply.headers.etag, reply.body.length]).toEqual([etag, 0]);
  }
});

test("an empty file has no range to give", async () => {
  const { ours } = await served(Buffer.alloc(0));
  expect(await send(ours)).toMatchObject({ status: 200, headers: { "content-length": "0" } });
  expect((await send(ours, { range: "bytes=-5" })).status).toBe(200);
  expect(await outcome(ours, "bytes=0-")).toBe("416 bytes */0");
});
