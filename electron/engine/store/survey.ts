import { openStore } from "./open";

export interface Survey {
  total: number;
  /** How many of its downloads have a tag that was asked for. */
  matches: number;
  notices: string[];
}

/** Looks into a store without running it. Throws as `openStore` does. */
export async function surveyStore(
  file: string,
  includes: (tag: string | null) => boolean,
): Promise<Survey> {
  const count = (): Promise<Survey> => {
    let total = 0;
    let matches = 0;
    const { store, notices } = openStore(file, undefined, ({ tag }) => {
      total++;
      if (includes(tag)) matches++;
      return false;
    });
    return store.close().then(() => ({ total, matches, notices }));
  };
  const first = await count();
  // What was counted before damage showed is not in the store that has taken its place.
  return first.notices.length > 0 ? { ...(await count()), notices: first.notices } : first;
}
