// Run as a process of its own, because V8 accepts bytecode only under the flags it was made with.
import { readFileSync, writeFileSync } from "node:fs";
import Module from "node:module";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";

for (const filename of process.argv.slice(2)) {
  setFlagsFromString("--no-lazy");
  const script = new Script(Module.wrap(readFileSync(filename, "utf8")), { filename });
  setFlagsFromString("--lazy");
  writeFileSync(`${filename}.bytecode`, script.createCachedData());
}
