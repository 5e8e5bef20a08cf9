// Sets up and runs one of the long tasks, passing the other arguments on to it.
import { runWithDisplay } from "./lib/display.mjs";
import { prepare } from "./lib/prepare.mjs";
import { at, main, run } from "./lib/run.mjs";

const TASKS = {
  // The benchmark knows which peers each course needs, and sees to those itself.
  bench: { file: "test/bench/main.ts", commands: [], window: false },
  soak: { file: "test/soak/main.ts", commands: [], window: false },
  screenshots: {
    file: "scripts/screenshots.ts",
    commands: ["nginx", "ffmpeg", "zip"],
    fonts: ["fonts-inter", "fonts-noto-core", "fonts-noto-cjk"],
    window: true,
  },
};

await main(async ([name, ...args]) => {
  const { file, ...needs } = TASKS[name];
  await prepare(needs);
  const start = needs.window ? runWithDisplay : run;
  return start(process.execPath, [at("node_modules/tsx/dist/cli.mjs"), at(file), ...args]);
});
