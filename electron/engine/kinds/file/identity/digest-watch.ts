import type { Body } from "../../../protocols/protocol";
import type { Detail } from "../../../store/details";
import type { Job } from "../../job";
import type { PinnedFile } from "./pinned-file";

/** Takes up a digest that a server sends after the file's bytes. */
export class DigestWatch {
  #isOwed = false;

  constructor(
    private readonly job: Job,
    private readonly detail: Detail,
  ) {}

  /** Listens to the end of a reply of the source that leads. */
  expect(source: PinnedFile, { stream, lateDigest }: Body): void {
    if (!lateDigest) return;
    stream.whenEnded(() => {
      const digest = lateDigest();
      const { identity } = this.detail;
      if (!digest || identity?.link !== source.url || identity.digest) return;
      if (digest !== "unchecked") this.detail.identity = source.identity = { ...identity, digest };
      this.#isOwed = digest === "unchecked";
      // After a reply that ended early, the next one may yet bring it.
      if (stream.isComplete) this.tellIfUnchecked();
    });
  }

  tellIfUnchecked(): void {
    if (this.#isOwed && !this.job.record.checksum && !this.detail.identity?.digest)
      this.job.announce("The digest that the server sends after the file was not checked.");
    this.#isOwed = false;
  }
}
