import { readFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod/mini";

/** Where the host finds the running app, and the words by which each knows the other. */
export const addressSchema = z.object({ path: z.string(), ask: z.string(), answer: z.string() });
export type Address = z.infer<typeof addressSchema>;

/** The program that starts the app, and its arguments. */
export const launchSchema = z.array(z.string()).check(z.minLength(1));

/** What the app leaves for the host, in a folder that only its user can read. */
export const browserFiles = (
  dataDir: string,
): Record<"folder" | "address" | "launch" | "heard" | "extension", string> => {
  const folder = join(dataDir, "browser");
  return {
    folder,
    address: join(folder, "address.json"),
    launch: join(folder, "launch.json"),
    heard: join(folder, "heard.json"),
    extension: join(folder, "extension"),
  };
};

export async function readJson<Value>(
  path: string,
  schema: z.ZodMiniType<Value>,
): Promise<Value | undefined> {
  try {
    return schema.parse(JSON.parse(await readFile(path, "utf8")));
  } catch {
    return undefined;
  }
}
