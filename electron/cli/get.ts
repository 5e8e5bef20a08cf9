import { SECOND } from "../../shared/units";
import type { Engine } from "../engine/api";
import { dataDir, defaultDownloadDir, typedPath } from "../engine/paths";
import { type Refusal, enqueue, tagOf } from "./enqueue";
import type { GetFlags } from "./flags";
import { Reporter } from "./reporter";
import { networkSettings, requestsOf } from "./requests";
import { type CommandStore, openCommandStore } from "./stores";
import { EXIT, warn } from "./terminal";

export const GIVE_UP_SECONDS = 60;
export const GIVE_UP_UNSTARTED_SECONDS = 15;

/** Resolves when every download has ended, one way or the other. */
function follow(engine: Engine, reporter: Reporter, refusals: readonly Refusal[]): Promise<void> {
  for (const { url, problem } of refusals) reporter.fail(url, problem);
  const downloads = engine.list();
  let total = downloads.length;
  return new Promise((finish) => {
    const check = (): void => {
      if (reporter.endedCount === total) finish();
    };
    engine.onTransition((download, from) => {
      if (from === null) total++;
      reporter.update(download);
      check();
    });
    if (reporter.showsProgress) {
      engine.onDelta(({ changed }) => {
        for (const download of changed) reporter.update(download);
        reporter.draw(total);
      });
    }
    for (const download of downloads) reporter.update(download);
    check();
  });
}

const interrupted = (): Promise<"interrupted"> =>
  new Promise((stop) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop("interrupted"));
  });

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
    overrides: { ...networkSettings(flags), connections, parallel, speedLimit },
    giveUpMs: (timeout ?? GIVE_UP_SECONDS) * SECOND || Infinity,
    giveUpUnstartedMs: (timeout ?? GIVE_UP_UNSTARTED_SECONDS) * SECOND || Infinity,
  });
  const reporter = new Reporter(flags.json ?? false);
  let code: number = EXIT.failed;
  try {
    const work = enqueue(store.engine, requests, globs).then((refusals) =>
      follow(store.engine, reporter, refusals),
    );
    const end = await Promise.race([work, interrupted()]);
    code = end === "interrupted" ? EXIT.interrupted : reporter.failures > 0 ? EXIT.failed : EXIT.ok;
  } finally {
    await leave(store, code === EXIT.ok);
    reporter.close();
  }
  if (code === EXIT.interrupted) warn("Stopped. The same command goes on from here.");
  return code;
}
