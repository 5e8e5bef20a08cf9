import type { Frame, Warn } from "../frame";

/** More than any decoder reorders (H.264 §A.3.1), so the timestamps must have jumped back. */
const MOST_LEADING = 16;

/** Has the picture begin, and resume after a gap, where it can be decoded. */
export class KeyFrames {
  readonly #warn: Warn;
  #state: "start" | "gap" | "running" = "start";
  /** A key frame and the leading pictures of its open GOP, which are shown before it. */
  #held: Frame[] = [];
  #dropsLeading = false;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  filter(frames: Frame[]): Frame[] {
    const passed: Frame[] = [];
    for (const frame of frames) {
      const [key] = this.#held;
      if (key && !frame.isKey && frame.time < key.time && this.#held.length <= MOST_LEADING) {
        if (this.#dropsLeading) this.#warnOfLoss("gap");
        else {
          key.lead = Math.max(key.lead ?? 0, key.time - frame.time);
          this.#held.push(frame);
        }
        continue;
      }
      passed.push(...this.#held.splice(0));
      if (frame.isKey) {
        this.#held.push(frame);
        this.#dropsLeading = this.#state === "gap";
        this.#state = "running";
      } else if (this.#state === "running") passed.push(frame);
      else this.#warnOfLoss(this.#state);
    }
    return passed;
  }

  /** At a gap, or at the end. Returns what was held back. */
  interrupt(): Frame[] {
    if (this.#state === "running") this.#state = "gap";
    return this.#held.splice(0);
  }

  #warnOfLoss(where: "start" | "gap"): void {
    this.#warn(
      where === "start" ? LATE_START : "After a gap, the picture resumes at the next key frame.",
    );
  }
}

export const LATE_START =
  "The picture begins at its first key frame. What came before cannot be decoded.";
