import { openStore } from "./open";

export interface Survey {
  /** The tag of each download. */
  tags: (string | null)[];
  notices: string[];
}

/** Looks into a store without running it. Throws as `openStore` does. */
export async function surveyStore(file: string): Promise<Survey> {
  const { store, records, notices } = openStore(file);
  await store.close();
  return { tags: records.map(({ tag }) => tag), notices };
}
