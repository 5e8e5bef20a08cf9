import { SluiceError } from "../problems";
import type { AddRequest } from "../request";
import { excerpt } from "../text";

const MAX_DEPTH = 32;

/** The parts of a path that stays below the folder it starts from; otherwise undefined. */
export function relativeParts(path: string): string[] | undefined {
  if (/^(?:[/\\]|~(?:[/\\]|$)|[a-z]:[/\\])/i.test(path)) return undefined;
  const parts = path.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
  return parts.includes("..") || parts.length > MAX_DEPTH ? undefined : parts;
}

/** Splits a name such as `docs/a.pdf`. Throws when it leads out of the folder. */
export function placeOf(path: string): Pick<AddRequest, "name" | "subfolders"> {
  const subfolders = relativeParts(path);
  if (!subfolders) {
    throw new SluiceError(
      "bad-input",
      `"${excerpt(path)}" is not a path inside the download folder.`,
    );
  }
  const name = subfolders.pop();
  return { ...(name && { name }), ...(subfolders.length > 0 && { subfolders }) };
}
