import { readFileSync, readdirSync } from "node:fs";
import { readLinks } from "../../../shared/links";
import type { ReadOptions } from "../../../shared/links/plain";

const folder = new URL("fixtures/", import.meta.url);

export const SAMPLE_NAMES = readdirSync(folder);
export const sample = (name: string) => readFileSync(new URL(name, folder));

export const urlsIn = (input: string | Uint8Array, options?: ReadOptions) =>
  readLinks(input, options).requests.map(({ url }) => url);
