import { takesFlags } from "../../v8-flags";

/** All are on by default. With none of them, a module is compiled once, quickly, and left at that. */
const OPTIMISING_FLAGS = ["wasm-lazy-compilation", "wasm-dynamic-tiering", "wasm-tier-up"];

let isCompiled = false;

/**
 * Wraps the call in which undici first compiles its WebAssembly parser. V8 would go on to optimise
 * that, for 200 ms of CPU and 35 MiB of memory, though bodies only pass through. The flags are put
 * back, or Node's own modules would lose their bytecode. Electron allows no change.
 */
export function withQuickParser(connect: () => void): void {
  if (isCompiled || !takesFlags(process.versions)) return connect();
  isCompiled = true;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  for (const flag of OPTIMISING_FLAGS) setFlagsFromString(`--no-${flag}`);
  try {
    connect();
  } finally {
    for (const flag of OPTIMISING_FLAGS) setFlagsFromString(`--${flag}`);
  }
}
