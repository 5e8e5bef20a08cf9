// The background is ended whenever it idles. What must outlast that is kept in the browser's memory.

let latest: Promise<unknown> = Promise.resolve();

/** Only this extension's own pages can write there, so the value is as it was left. */
export async function recall<Value>(key: string): Promise<Value | undefined> {
  return (await chrome.storage.session.get<Record<string, Value | undefined>>(key))[key];
}

/** Changes take turns, so that none is lost between a read and a write. Undefined removes the value. */
export function revise<Value>(
  key: string,
  change: (old: Value | undefined) => Promise<Value | undefined> | Value | undefined,
): Promise<void> {
  const work = async (): Promise<void> => {
    const old = await recall<Value>(key);
    const value = await change(old);
    if (value === old) return;
    const { session } = chrome.storage;
    await (value === undefined ? session.remove(key) : session.set({ [key]: value }));
  };
  return (latest = latest.then(work, work));
}

/** For what fails when a tab has closed meanwhile, and is then of no use anyway. */
export const ignore = (): undefined => undefined;
