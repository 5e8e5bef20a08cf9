import { readFileSync, readdirSync } from "node:fs";
import { type ReadOptions, readLinks } from "../../../shared/links";

const folder = new URL("fixtures/", import.meta.url);

export const SAMPLE_NAMES = readdirSync(folder);
export const sample = (name: string) => readFileSync(new URL(name, folder));

export const urlsIn = (input: string | Uint8Array, options?: ReadOptions) =>
  readLinks(input, options).requests.map(({ url }) => url);
