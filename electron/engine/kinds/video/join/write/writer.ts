import type { Format, Frame } from "../frame";
import type { JoinTrack } from "../model";

export interface OutputTrack extends Pick<JoinTrack, "language" | "label"> {
  /** Its format is the track's. */
  first: Frame;
}

/** Lays out frames, whose times are final, in one kind of container. */
export interface Writer {
  write(track: number, frame: Frame, time: number): Promise<void> | undefined;
  /** The track has no more frames, so the others need not wait for it. */
  close?(track: number): void;
  finish(): Promise<void>;
}

export const formatOf = ({ first }: OutputTrack): Format => first.format;
