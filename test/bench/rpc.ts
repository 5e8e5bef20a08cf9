import { once } from "node:events";
import { Agent, request } from "node:http";
import { json } from "node:stream/consumers";
import { WebSocket } from "ws";
import { QUEUE_SECRET, startQueue } from "../support/queue";
import { type Finding, type Section, findingsSection, median, progress } from "./report";
import { inFreshFolders } from "./run";

const ADDED = 5000;
const LONG = 35_000;
const MAX_SECONDS = 2;
/** The long list may cost this much more and still count as the same. */
const MAX_GROWTH = 1.5;
const MAX_POLL_MS = 20;
const TOKEN = `token:${QUEUE_SECRET}`;

type Call = { jsonrpc: "2.0"; id: number; method: string; params: unknown[] };

const agent = new Agent({ keepAlive: true });
let serial = 0;

const callOf = (method: string, ...params: unknown[]): Call => ({
  jsonrpc: "2.0",
  id: ++serial,
  method,
  params,
});

/** Paused, so that no link is ever asked for. */
const additions = (): Call[] =>
  Array.from({ length: ADDED }, () =>
    callOf("aria2.addUri", TOKEN, [`http://127.0.0.1:9/${serial}.bin`], { pause: "true" }),
  );

const post = (url: string, message: Call | Call[]): Promise<unknown> =>
  new Promise((resolve, reject) => {
    request(url, { method: "POST", agent }, (reply) => resolve(json(reply)))
      .on("error", reject)
      .end(JSON.stringify(message));
  });

async function postEach(url: string, calls: Call[], atOnce: number): Promise<void> {
  const remaining = calls.values();
  const caller = async (): Promise<void> => {
    for (const call of remaining) await post(url, call);
  };
  await Promise.all(Array.from({ length: atOnce }, caller));
}

async function overSocket(url: string, calls: Call[]): Promise<void> {
  const socket = new WebSocket(url.replace("http", "ws"));
  await once(socket, "open");
  let left = calls.length;
  await new Promise<void>((resolve, reject) => {
    socket.on("message", () => --left === 0 && resolve()).on("error", reject);
    for (const call of calls) socket.send(JSON.stringify(call));
  });
  socket.close();
}

/** One call after another waits for a sync each, so only its growth has a bound. */
const WAYS: {
  name: string;
  seconds?: number;
  add(url: string, calls: Call[]): Promise<unknown>;
}[] = [
  {
    name: "one `system.multicall`",
    seconds: MAX_SECONDS,
    add: (url, calls) =>
      post(
        url,
        callOf(
          "system.multicall",
          calls.map(({ method, params }) => ({ methodName: method, params })),
        ),
      ),
  },
  { name: "one JSON batch", seconds: MAX_SECONDS, add: post },
  { name: "WebSocket", seconds: MAX_SECONDS, add: overSocket },
  {
    name: "single POSTs, 16 at once",
    seconds: MAX_SECONDS,
    add: (url, calls) => postEach(url, calls, 16),
  },
  { name: "single POSTs, one after another", add: (url, calls) => postEach(url, calls, 1) },
];

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** What a client asks every second. */
const poll = (url: string): Promise<unknown> =>
  post(url, [
    callOf("aria2.getGlobalStat", TOKEN),
    callOf("aria2.tellActive", TOKEN),
    callOf("aria2.tellWaiting", TOKEN, 0, 50),
  ]);

function runWay(workDir: string, { add }: (typeof WAYS)[number]) {
  return inFreshFolders(workDir, async (dir) => {
    const queue = await startQueue(dir);
    const url = `${queue.address}/jsonrpc`;
    try {
      const empty = await secondsOf(() => add(url, additions()));
      for (let length = ADDED; length < LONG; length += ADDED) await post(url, additions());
      const long = await secondsOf(() => add(url, additions()));
      const { numWaiting } = await queue.call<{ numWaiting: string }>("aria2.getGlobalStat");
      if (Number(numWaiting) !== LONG + ADDED) throw new Error(`${numWaiting} were added.`);
      const polls: number[] = [];
      while (polls.length < 9) polls.push(await secondsOf(() => poll(url)));
      return { empty, long, pollMs: median(polls) * 1000 };
    } finally {
      queue.child.kill();
      await queue.ended;
    }
  });
}

/** Adding to `sluice serve` over aria2's JSON-RPC, and polling it, with a short list and a long one. */
export async function measureRpc(workDir: string, runs: number): Promise<Section> {
  const findings: Finding[] = [];
  const polls: number[] = [];
  for (const way of WAYS) {
    const results: Awaited<ReturnType<typeof runWay>>[] = [];
    while (results.length < runs) results.push(await runWay(workDir, way));
    const empty = median(results.map((result) => result.empty));
    const long = median(results.map((result) => result.long));
    const measured = `${empty.toFixed(2)} and ${long.toFixed(2)} s`;
    progress(`rpc, ${way.name}: ${measured}`);
    polls.push(...results.map(({ pollMs }) => pollMs));
    findings.push({
      what: `By ${way.name}`,
      measured,
      bound: `${way.seconds ? `under ${way.seconds} s, ` : ""}growth ≤ ${MAX_GROWTH}×`,
      passed: Math.max(empty, long) < (way.seconds ?? Infinity) && long / empty <= MAX_GROWTH,
    });
  }
  agent.destroy();
  findings.push({
    what: "A poll of 40,000: totals, the active, and 50 that wait",
    measured: `${median(polls).toFixed(1)} ms`,
    bound: `under ${MAX_POLL_MS} ms`,
    passed: median(polls) < MAX_POLL_MS,
  });
  return findingsSection("Adding 5,000 to an empty list and to one of 35,000", findings);
}
