import { createHash, hash } from "node:crypto";
import type { AddRequest } from "../../shared/request";
import { canonical } from "../engine/net/address";
import { fitV8To } from "../engine/v8-flags";
import type { Asked } from "./requests";

/** A tag of format 1 is the whole text, which takes several times the memory of its hash. */
const shortened = (tag: string | null): string | null =>
  tag?.startsWith("[") ? hash("sha256", tag, "base64url") : tag;

/** By this a later run of the command knows its downloads again. */
const tagOf = (
  { url, dir, subfolders = [], name, body, video, folder }: AddRequest,
  root: string,
  globs: readonly string[],
): string =>
  JSON.stringify([
    canonical(url),
    root,
    dir ?? "",
    subfolders,
    name ?? "",
    globs,
    ...(video ? ["video"] : []),
    ...(folder ? ["folder"] : []),
    // Tags are stored in the open, and a body is a secret.
    ...(typeof body === "string" ? [createHash("sha256").update(body).digest("hex")] : []),
  ]);

/**
 * The requests of a command that the engine does not have yet, by tag. Each is kept as it was
 * listed, and gets the command's flags only when it is needed, since there may be 100,000.
 */
export class Wanted {
  readonly #listed = new Map<string | null, AddRequest>();
  readonly #flagged: Asked["flagged"];

  constructor({ listed, flagged }: Asked, root: string, globs: readonly string[]) {
    fitV8To(listed.length);
    this.#flagged = flagged;
    for (const request of listed)
      this.#listed.set(shortened(tagOf(flagged(request), root, globs)), request);
  }

  get size(): number {
    return this.#listed.size;
  }

  has(tag: string | null): boolean {
    return this.#listed.has(shortened(tag));
  }

  keys(): Iterable<string | null> {
    return this.#listed.keys();
  }

  get(tag: string | null): AddRequest | undefined {
    const request = this.#listed.get(shortened(tag));
    return request && Object.assign(this.#flagged(request), { tag });
  }

  *values(): Generator<AddRequest> {
    for (const tag of this.#listed.keys()) {
      const request = this.get(tag);
      if (request) yield request;
    }
  }

  delete(tag: string | null): void {
    this.#listed.delete(shortened(tag));
  }

  /** Removes and returns the first `count`. */
  take(count: number): AddRequest[] {
    const taken: AddRequest[] = [];
    for (const request of this.values()) {
      this.delete(request.tag ?? null);
      if (taken.push(request) >= count) break;
    }
    return taken;
  }
}
