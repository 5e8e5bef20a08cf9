import type { Download } from "../../shared/model";
import type { AddRequest } from "../../shared/request";
import { SECOND } from "../../shared/units";
import type { Engine } from "../engine/api";
import { Signal } from "../engine/concurrency";
import { dataDir, defaultDownloadDir, typedPath } from "../engine/paths";
import { ignore } from "../engine/system-error";
import { enqueue, tagOf, takeUpEarlier } from "./enqueue";
import type { GetFlags } from "./flags";
import { Reporter, hasEnded } from "./reporter";
import { networkSettings, requestsOf } from "./requests";
import { type CommandStore, openCommandStore } from "./stores";
import { EXIT, warn } from "./terminal";

export const GIVE_UP_SECONDS = 60;
export const GIVE_UP_UNSTARTED_SECONDS = 15;

/** Queues the requests and reports on them, until every download has ended one way or the other. */
async function fetchAll(
  engine: Engine,
  reporter: Reporter,
  requests: ReadonlyMap<string | null, AddRequest>,
  globs: readonly string[],
): Promise<void> {
  const { fresh, refusals } = await takeUpEarlier(engine, requests, globs);
  const earlier = engine.list();
  const allEnded = new Signal();
  let total = earlier.length;
  // How an earlier run left a folder's file stands only once the walk has had its look at it.
  const isWalked = ({ group, walk }: Download): boolean => group?.kind === "folder" && !walk;
  const reportLeftOf = ({ group }: Download): void => {
    for (const { id } of earlier.filter(
      (download) => isWalked(download) && download.group?.id === group?.id,
    )) {
      const download = engine.get(id);
      if (download) reporter.update(download);
      else {
        reporter.forget(id);
        total--;
      }
    }
  };
  engine.onTransition((download, from) => {
    if (from === null) total++;
    const { id, state } = download;
    if (state.kind === "needs-you" && state.problem.code === "already-begun") {
      const answered = reporter.confirm(`${state.problem.message} Go on from there?`);
      return void answered
        .then((isYes) => engine.edit(id, { takeOver: isYes ? "always" : "never" }))
        .catch(ignore);
    }
    if (download.walk && hasEnded(download)) reportLeftOf(download);
    reporter.update(download);
    if (reporter.endedCount === total) allEnded.emit();
  });
  if (reporter.showsProgress) {
    engine.onDelta((delta) => {
      for (const download of delta.changed) reporter.update(download);
      reporter.draw(total);
    });
  }
  for (const download of earlier) {
    if (download.walk && hasEnded(download)) reportLeftOf(download);
    if (!isWalked(download)) reporter.update(download);
  }
  for (const { url, problem } of [...refusals, ...(await enqueue(engine, fresh, globs))])
    reporter.fail(url, problem);
  if (reporter.endedCount < total) await allEnded.next();
}

const nextSignal = (): Promise<unknown> =>
  new Promise((stop) => process.once("SIGINT", stop).once("SIGTERM", stop));

/** The first signal ends any live recordings, and waits for them to be saved unless a second comes. */
async function interrupted(engine: Engine): Promise<"interrupted"> {
  await nextSignal();
  const unfinished = (): Download[] => engine.list().filter((download) => !hasEnded(download));
  const isRecording = ({ video }: Download): boolean => !!video?.isLive && video.seconds > 0;
  const recordings = unfinished().filter(isRecording);
  if (recordings.length === 0) return "interrupted";
  warn("Saving what has been recorded.");
  const saved = new Promise<void>((resolve) =>
    engine.onTransition(
      () => unfinished().length > 0 && !unfinished().some(isRecording) && resolve(),
    ),
  );
  for (const { id } of recordings) engine.edit(id, { stopRecording: true }).catch(ignore);
  await Promise.race([saved, nextSignal()]);
  return "interrupted";
}

/** The store outlives the command only while running it again would make use of it. */
async function leave({ engine, isShared }: CommandStore, hasSucceeded: boolean): Promise<void> {
  if (hasSucceeded && !isShared) return engine.discard();
  const downloads = engine.list();
  const isSpent =
    hasSucceeded ||
    downloads.every(({ doneBytes, state }) => doneBytes === 0 && "problem" in state);
  if (!isSpent) return engine.close();
  await engine.remove(
    downloads.map(({ id }) => id),
    { deleteData: false },
  );
  return isShared ? engine.close() : engine.discard();
}

export async function get(links: readonly string[], flags: GetFlags): Promise<number> {
  const dir = flags.dir ? typedPath(flags.dir) : defaultDownloadDir(process.cwd());
  const globs = flags.member ?? [];
  const requests = new Map(
    (await requestsOf(links, flags)).map((request) => {
      const tag = tagOf(request, dir, globs);
      return [tag, { ...request, tag }];
    }),
  );
  const { connections, parallel, limitRate: speedLimit, timeout } = flags;
  const store = await openCommandStore(dataDir(flags.dataDir), new Set(requests.keys()), {
    defaultDownloadDir: dir,
    restoresFolders: true,
    overrides: {
      ...networkSettings(flags, [...requests.values()]),
      connections,
      parallel,
      speedLimit,
    },
    giveUpMs: (timeout ?? GIVE_UP_SECONDS) * SECOND || Infinity,
    giveUpUnstartedMs: (timeout ?? GIVE_UP_UNSTARTED_SECONDS) * SECOND || Infinity,
  });
  const reporter = new Reporter(flags.json ?? false);
  let code: number = EXIT.failed;
  try {
    const work = fetchAll(store.engine, reporter, requests, globs);
    const end = await Promise.race([work, interrupted(store.engine)]);
    code = end === "interrupted" ? EXIT.interrupted : reporter.failures > 0 ? EXIT.failed : EXIT.ok;
  } finally {
    await leave(store, code === EXIT.ok);
    reporter.close();
  }
  if (code === EXIT.interrupted) warn("Stopped. The same command goes on from here.");
  return code;
}
