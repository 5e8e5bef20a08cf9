// The entry of the thread that joins. Only what it imports may import mediabunny.
import { parentPort, workerData } from "node:worker_threads";
import { Feed } from "./feed";
import { joinTracks } from "./joining";
import { type FromWorker, type ToWorker, toFailure } from "./messages";
import type { JoinPlan } from "./model";

const plan = workerData as JoinPlan;
const send = (message: FromWorker): void => parentPort?.postMessage(message);
const feeds = plan.tracks.map((track) => new Feed(track));

parentPort?.on("message", (message: ToWorker) => {
  if (message.type === "piece") feeds[message.track]?.add(message.piece);
  else feeds[message.track]?.end();
});

joinTracks(plan, feeds, (bytes) => send({ type: "progress", bytes })).then(
  (joined) => send({ type: "joined", joined }),
  (error: unknown) => send({ type: "failed", failure: toFailure(error) }),
);
