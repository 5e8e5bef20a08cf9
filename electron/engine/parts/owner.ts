import type { FinishingStep } from "../../../shared/model";
import type { Disk } from "../disk/disk";
import type { DownloadRecord } from "../store/record";

/** What a part file needs of the download that it belongs to. */
export interface PartOwner {
  readonly record: DownloadRecord;
  readonly disk: Disk;
  readonly signal: AbortSignal;
  save(): void;
  /** Resolves once the record would survive the process being killed. */
  saveBeforeCrash(): Promise<void>;
  /** Resolves once it would survive a power cut. */
  saveDurably(): Promise<void>;
  /** The final name to try; `isRefused` when a file has the last one. */
  nextName(isRefused: boolean): Promise<string>;
  /** Tells the user something that must not go unnoticed. */
  announce(text: string): void;
  /** Null when the download is back on the network. */
  onStep(step: FinishingStep | null, fraction: number): void;
  /** The record has changed, or bytes have been written. */
  onChange(): void;
  /** Stored bytes have been given up. */
  onLoss(): void;
}
