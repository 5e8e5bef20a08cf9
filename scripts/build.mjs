// Bundles the product into dist/. Name parts (cli, app, window) to build only those.
import { ensureBuilt } from "./lib/bundle.mjs";
import { main } from "./lib/run.mjs";

await main((named) => ensureBuilt({ parts: named.length > 0 ? named : undefined, force: true }));
