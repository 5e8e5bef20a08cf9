let isCompiled = false;

/**
 * Wraps the call in which undici first compiles its WebAssembly parser. V8 would go on to optimise
 * that for over 100 ms of CPU, and hold up exit for it, though bodies only pass through. The flags are
 * put back at once, or Node's own modules would lose their bytecode. Electron allows no change.
 */
export function withQuickParser(connect: () => void): void {
  if (isCompiled || process.versions.electron) return connect();
  isCompiled = true;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
  try {
    connect();
  } finally {
    setFlagsFromString("--wasm-dynamic-tiering --wasm-tier-up");
  }
}
