// Sets up and runs the tests: all of them, or `unit`, `e2e` or `node24` with the runner's arguments.
import { delimiter, dirname } from "node:path";
import { ensureBuilt } from "./lib/bundle.mjs";
import { runWithDisplay } from "./lib/display.mjs";
import { electronPath } from "./lib/electron.mjs";
import { otherNode } from "./lib/nodes.mjs";
import { prepare, testBrowsers, testTools } from "./lib/prepare.mjs";
import { SetupError, at, main, run, say } from "./lib/run.mjs";
import { sandboxAdvice } from "./lib/sandbox.mjs";
import { forbidsSkips } from "./lib/skips.mjs";
import { ensureSystem, isRoot } from "./lib/system.mjs";

const VITEST = at("node_modules/vitest/vitest.mjs");
const PLAYWRIGHT = at("node_modules/@playwright/test/cli.js");

const SUITES = {
  unit: (args) => run(process.execPath, [VITEST, "run", ...args]),
  e2e: (args) => runWithDisplay(process.execPath, [PLAYWRIGHT, "test", ...args]),
  async node24(args) {
    const node = await otherNode("24");
    const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
    return run(node, [VITEST, "run", ...args], { env });
  },
};

/** Resolves to why `setUp` failed, if it did. Where nothing may be skipped, it throws instead. */
async function obstacleTo(setUp) {
  try {
    await setUp();
  } catch (error) {
    if (forbidsSkips() || !(error instanceof SetupError)) throw error;
    return error.message;
  }
}

async function prepareWindow() {
  await prepare({ commands: [], window: true });
  const advice = isRoot() ? undefined : sandboxAdvice(dirname(await electronPath()));
  if (advice) throw new SetupError(advice);
}

await main(async ([chosen, ...args]) => {
  if (chosen && !Object.hasOwn(SUITES, chosen)) {
    throw new SetupError(`Usage: npm test [-- ${Object.keys(SUITES).join("|")} [ARGUMENT…]]`);
  }
  const suites = chosen ? [chosen] : ["unit", "e2e"];
  await ensureBuilt();
  const browsers = suites.includes("e2e") ? testBrowsers(process.platform) : [];
  const missingTools = await obstacleTo(() =>
    ensureSystem({ commands: [...testTools(process.platform), ...browsers] }),
  );
  const failed = [];
  for (const suite of suites) {
    const obstacle = suite === "e2e" ? await obstacleTo(prepareWindow) : undefined;
    if (obstacle) {
      if (chosen) throw new SetupError(obstacle);
      say(`Skipped all end-to-end tests. ${obstacle}`);
      continue;
    }
    const code = await SUITES[suite](args);
    if (code > 128) return code;
    if (code !== 0) failed.push(suite);
  }
  if (missingTools) say(`Tests that need a missing tool were skipped. ${missingTools}`);
  if (failed.length > 0) throw new SetupError(`Failed: ${failed.join(" and ")} tests.`);
  return 0;
});
