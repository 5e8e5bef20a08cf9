#!/usr/bin/env node
// The `sluice` bin. Loads the bundle with the bytecode that the build left beside it, which saves
// most of the time to the first request. Another Node rejects that bytecode, and compiles as usual.
const { existsSync, readFileSync } = require("node:fs");
const { createRequire, wrap } = require("node:module");
const { dirname } = require("node:path");
const { Script } = require("node:vm");

require.extensions[".cjs"] = (module, filename) => {
  const cache = `${filename}.bytecode`;
  if (dirname(filename) !== __dirname || !existsSync(cache)) {
    return require.extensions[".js"](module, filename);
  }
  const source = wrap(readFileSync(filename, "utf8"));
  const load = new Script(source, { filename, cachedData: readFileSync(cache) }).runInThisContext();
  load(module.exports, createRequire(filename), module, filename, __dirname);
};

require("./main.cjs");
