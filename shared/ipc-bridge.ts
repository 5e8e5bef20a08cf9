export const CALL_CHANNEL = "sluice:call";
export const EVENT_CHANNEL = "sluice:event";

/**
 * All that the preload gives the page; ipc.ts says what travels over it. Replies and events are
 * JSON text, which crosses the context bridge many times faster than a long list of objects.
 */
export interface Bridge {
  call(name: string, input: unknown): Promise<string>;
  listen(listener: (event: string) => void): void;
}
