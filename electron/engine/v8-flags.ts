/** Node warns that changing a flag may crash, so it is done only on the V8s that the tests run on. */
export const takesFlags = ({ node, electron }: Partial<NodeJS.ProcessVersions>): boolean =>
  !electron && /^(20|22|24)\./.test(node ?? "");

/** Flags in the order of the list's length from which each is worth it. */
const FOR_LISTS: { from: number; flag: string; node?: string }[] = [
  // Many files make much code a little warm, and optimising all that costs more than it saves. Later V8s have no such flag.
  { from: 100, flag: "--interrupt-budget=1000000", node: "20." },
  // V8 lets the heap grow to four times what is in use, so a long list would multiply its own size in garbage.
  { from: 10_000, flag: "--heap-growing-percent=10" },
];

function setFlag(flag: string, node = ""): void {
  if (takesFlags(process.versions) && process.versions.node.startsWith(node))
    process.getBuiltinModule("node:v8").setFlagsFromString(flag);
}

let setCount = 0;

export function fitV8To(listLength: number): void {
  for (let next; (next = FOR_LISTS[setCount]) && listLength >= next.from; setCount++)
    setFlag(next.flag, next.node);
}

/** ssh2 makes a buffer for every packet, and V8 answers that flood by marking the heap without a pause. */
export const fitV8ToSsh = (): void => setFlag("--no-incremental-marking", "20.");
