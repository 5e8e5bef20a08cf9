/** Node warns that changing a flag may crash, so it is done only on the V8s that the tests run on. */
export const takesFlags = ({ node, electron }: Partial<NodeJS.ProcessVersions>): boolean =>
  !electron && /^(20|22|24)\./.test(node ?? "");

/** From here on, the list is most of the heap. */
const LONG_LIST = 10_000;
const HEAP_GROWTH_PERCENT = 10;

let isHeapTight = false;

/**
 * V8 lets the heap grow to four times what is in use before it collects. That suits a small heap,
 * but a long list would multiply its own size in garbage.
 */
export function fitHeapTo(listLength: number): void {
  if (isHeapTight || listLength < LONG_LIST || !takesFlags(process.versions)) return;
  isHeapTight = true;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString(`--heap-growing-percent=${HEAP_GROWTH_PERCENT}`);
}
