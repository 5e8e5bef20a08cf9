import { createReadStream } from "node:fs";
import { basename } from "node:path";
import { buffer } from "node:stream/consumers";
import { batchFor } from "../../../shared/batch";
import { duplicateFinder } from "../../../shared/duplicates";
import { gatherLinks } from "../../../shared/gather-links";
import { MAX_INPUT_BYTES, readLinks } from "../../../shared/links";
import type { Engine } from "../../engine/api";
import { hasScheme } from "../launch-arguments";
import type { Front } from "../window/front";
import { attended } from "./attended";

/** Reads one byte past the limit at most, which is enough for the reader to refuse the file. */
const bytesOf = (path: string): Promise<Uint8Array> =>
  buffer(createReadStream(path, { end: MAX_INPUT_BYTES }));

/** Takes links that come from outside the page: arguments, and files that were opened. */
export class Intake {
  readonly #engine: Engine;
  readonly #front: Front;

  constructor(engine: Engine, front: Front) {
    this.#engine = engine;
    this.#front = front;
  }

  async takeArguments(targets: readonly string[]): Promise<void> {
    const links = targets.filter(hasScheme);
    const paths = targets.filter((target) => !hasScheme(target));
    if (links.length > 0) await this.#takeLinks(links);
    if (paths.length > 0) await this.takeFiles(paths);
  }

  async takeFiles(paths: readonly string[]): Promise<void> {
    const found = await gatherLinks(paths.map((path) => [basename(path), () => bytesOf(path)]));
    this.#front.send({ type: "links", found });
  }

  /** New links start at once; the page asks about the rest. */
  async #takeLinks(links: readonly string[]): Promise<void> {
    const { requests, skipped } = readLinks(links.join("\n"), { type: "text/uri-list" });
    const findDuplicate = duplicateFinder(this.#engine.list());
    const repeated = requests.filter(findDuplicate);
    const fresh = requests.filter((request) => !findDuplicate(request));
    const added = await this.#engine.add(fresh.map(attended), batchFor(fresh));
    if (added.length > 0) this.#front.send({ type: "added", ids: added.map(({ id }) => id) });
    if (repeated.length > 0 || skipped.length > 0 || added.length === 0) {
      this.#front.send({ type: "links", found: { requests: repeated, skipped } });
    }
  }
}
