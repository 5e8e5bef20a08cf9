// Sets up and runs the tests: all of them, or `unit`, `e2e` or `node24` with the runner's arguments.
import { delimiter, dirname, join } from "node:path";
import { cached } from "./lib/cache.mjs";
import { runWithDisplay } from "./lib/display.mjs";
import { prepare } from "./lib/prepare.mjs";
import { SetupError, at, main, npm, run, say } from "./lib/run.mjs";

const VITEST = at("node_modules/vitest/vitest.mjs");
const PLAYWRIGHT = at("node_modules/@playwright/test/cli.js");

/** npm's `node` package has a companion for each platform, which holds the official binary. */
async function node24() {
  const { platform, arch } = process;
  const system = { win32: "win", darwin: arch === "arm64" ? "bin-darwin" : "darwin" }[platform];
  const name = `node-${system ?? platform}-${arch}`;
  const dir = await cached(`${name}-24`, async (scratch) => {
    say("Fetching Node 24 (once)");
    await npm(scratch, ["install", "--ignore-scripts", `${name}@24`]);
    return join(scratch, "node_modules", name);
  });
  return join(dir, "bin", "node");
}

const SUITES = {
  unit: (args) => run(process.execPath, [VITEST, "run", ...args]),
  e2e: (args) => runWithDisplay(process.execPath, [PLAYWRIGHT, "test", ...args]),
  async node24(args) {
    const node = await node24();
    const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
    return run(node, [VITEST, "run", ...args], { env });
  },
};

await main(async ([chosen, ...args]) => {
  if (chosen && !Object.hasOwn(SUITES, chosen)) {
    throw new SetupError(`Usage: npm test [-- ${Object.keys(SUITES).join("|")} [ARGUMENT…]]`);
  }
  const suites = chosen ? [chosen] : ["unit", "e2e"];
  await prepare({ window: suites.includes("e2e") });
  const failed = [];
  for (const suite of suites) {
    const code = await SUITES[suite](args);
    if (code > 128) return code;
    if (code !== 0) failed.push(suite);
  }
  if (failed.length > 0) throw new SetupError(`Failed: ${failed.join(" and ")} tests.`);
  return 0;
});
