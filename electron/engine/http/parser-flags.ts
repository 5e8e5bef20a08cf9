const DEFAULT_BUDGET = 1_800_000;
const LARGEST_BUDGET = 2_000_000_000;

let isCompiled = false;

/**
 * Wraps the call in which undici first compiles its WebAssembly parser. V8 would at once go on to
 * optimise that, for 200 ms of CPU that also hold up exit, though bodies only pass through. The flag
 * is put back, or Node's own modules would lose their bytecode. Electron allows no change.
 */
export function withQuickParser(connect: () => void): void {
  if (isCompiled || process.versions.electron) return connect();
  isCompiled = true;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString(`--wasm-tiering-budget=${LARGEST_BUDGET}`);
  try {
    connect();
  } finally {
    setFlagsFromString(`--wasm-tiering-budget=${DEFAULT_BUDGET}`);
  }
}
