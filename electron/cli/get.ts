import { isFolderFile } from "../../shared/folder-group";
import { type Download, EVERY_STATE, STUCK, UNDER_WAY, partLeftNotice } from "../../shared/model";
import { SECOND } from "../../shared/units";
import type { Engine } from "../engine/api";
import { Signal } from "../engine/concurrency";
import { dataDir, defaultDownloadDir, typedPath } from "../engine/paths";
import { ignore } from "../engine/system-error";
import { enqueue, takeUpEarlier, takeUpShelved } from "./enqueue";
import type { GetFlags } from "./flags";
import { Reporter, hasEnded } from "./reporter";
import { networkSettings, requestsOf } from "./requests";
import { type CommandStore, openCommandStore } from "./stores";
import { EXIT, warn } from "./terminal";
import { Wanted } from "./wanted";

export const GIVE_UP_SECONDS = 60;
export const GIVE_UP_UNSTARTED_SECONDS = 15;

/** Queues the requests and reports on them, until every download has ended one way or the other. */
async function fetchAll(
  engine: Engine,
  reporter: Reporter,
  wanted: Wanted,
  globs: readonly string[],
): Promise<void> {
  engine.onPartLeft((path) => warn(partLeftNotice(path)));
  const refusals = await takeUpEarlier(engine, wanted, globs);
  const earlier = engine.ids(EVERY_STATE);
  const allEnded = new Signal();
  let total = earlier.length;
  // How an earlier run left a folder's file stands only once the walk has had its look at it.
  const leftIn = new Map<string | undefined, string[]>();
  for (const id of earlier) {
    const download = engine.get(id);
    if (!download || !isFolderFile(download)) continue;
    const ids = leftIn.get(download.group?.id) ?? [];
    ids.push(id);
    leftIn.set(download.group?.id, ids);
  }
  const reportLeftOf = ({ group }: Download): void => {
    for (const id of leftIn.get(group?.id) ?? []) {
      const download = engine.get(id);
      if (download) reporter.update(download);
      else {
        reporter.forget(id);
        total--;
      }
    }
    for (const id of engine.ids(["done"]))
      if (engine.get(id)?.group?.id === group?.id) engine.shelf.put(id);
  };
  const report = (download: Download | undefined): void => {
    if (download) reporter.update(download);
    if (download?.state.kind === "done") engine.shelf.put(download.id);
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
    report(download);
    if (reporter.endedCount === total) allEnded.emit();
  });
  if (reporter.showsProgress) {
    engine.onDelta((delta) => {
      for (const download of delta.changed) reporter.update(download);
      reporter.draw(total + wanted.size);
    });
  }
  for (const id of earlier) {
    const download = engine.get(id);
    if (!download) continue;
    if (download.walk && hasEnded(download)) reportLeftOf(download);
    if (!isFolderFile(download)) report(download);
  }
  await takeUpShelved(
    engine,
    wanted,
    (count) => (total += count),
    (id) => report(engine.get(id)),
  );
  for (const { url, problem } of [...refusals, ...(await enqueue(engine, wanted, globs))])
    reporter.fail(url, problem);
  if (reporter.endedCount < total) await allEnded.next();
}

const nextSignal = (): Promise<unknown> =>
  new Promise((stop) => process.once("SIGINT", stop).once("SIGTERM", stop));

/** The first signal ends any live recordings, and waits for them to be saved unless a second comes. */
async function interrupted(engine: Engine): Promise<"interrupted"> {
  await nextSignal();
  const isRecording = (id: string): boolean => {
    const download = engine.get(id);
    return !!download?.video?.isLive && download.video.seconds > 0 && !hasEnded(download);
  };
  const recordings = engine.ids(UNDER_WAY).filter(isRecording);
  if (recordings.length === 0) return "interrupted";
  warn("Saving what has been recorded.");
  const saved = new Promise<void>((resolve) =>
    engine.onTransition(
      () => engine.count(UNDER_WAY) > 0 && !recordings.some(isRecording) && resolve(),
    ),
  );
  for (const id of recordings) engine.edit(id, { stopRecording: true }).catch(ignore);
  await Promise.race([saved, nextSignal()]);
  return "interrupted";
}

/** The store outlives the command only while running it again would make use of it. */
async function leave({ engine, isShared }: CommandStore, hasSucceeded: boolean): Promise<void> {
  if (hasSucceeded && !isShared) return engine.discard();
  const ids = engine.ids(EVERY_STATE);
  const isSpent =
    hasSucceeded ||
    (engine.shelf.count() === 0 &&
      engine.count(["waiting", ...STUCK]) === ids.length &&
      ids.every((id) => engine.get(id)?.doneBytes === 0));
  if (!isSpent) return engine.close();
  await engine.remove(ids, { deleteData: false });
  await engine.shelf.clear();
  return isShared ? engine.close() : engine.discard();
}

export async function get(links: readonly string[], flags: GetFlags): Promise<number> {
  const dir = flags.dir ? typedPath(flags.dir) : defaultDownloadDir(process.cwd());
  const globs = flags.member ?? [];
  const wanted = new Wanted(await requestsOf(links, flags), dir, globs);
  const { connections, parallel, limitRate: speedLimit, timeout } = flags;
  const store = await openCommandStore(dataDir(flags.dataDir), wanted, {
    defaultDownloadDir: dir,
    restoresFolders: true,
    startsShelved: true,
    overrides: {
      ...networkSettings(flags, wanted.values()),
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
    const work = fetchAll(store.engine, reporter, wanted, globs);
    const end = await Promise.race([work, interrupted(store.engine)]);
    code = end === "interrupted" ? EXIT.interrupted : reporter.failures > 0 ? EXIT.failed : EXIT.ok;
  } finally {
    await leave(store, code === EXIT.ok);
    reporter.close();
  }
  if (code === EXIT.interrupted) warn("Stopped. The same command goes on from here.");
  return code;
}
