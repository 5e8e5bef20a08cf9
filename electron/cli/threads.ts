import { readdirSync, stat } from "node:fs";
import { getPriority, setPriority } from "node:os";

const POOL_SIZE = "8";
const NICER_BY = 10;

/**
 * Call before any asynchronous file call. Syncs hold a thread each for long, so there are more than
 * Node's four. On Linux a thread that is woken pushes its waker off the core, so those that write,
 * compile and collect give way to the one that keeps the sockets busy.
 */
export function arrangeThreads(): void {
  if (process.versions.electron) return;
  process.env.UV_THREADPOOL_SIZE ??= POOL_SIZE;
  if (process.platform !== "linux") return;
  // The pool starts with its first task.
  stat("/", () => {
    try {
      const priority = Math.min(19, getPriority() + NICER_BY);
      const threads = readdirSync("/proc/self/task").map(Number);
      for (const thread of threads) if (thread !== process.pid) setPriority(thread, priority);
    } catch {
      // Without /proc, or the right to do so, all is only a little slower.
    }
  });
}
