/** Times are in seconds. */
export interface Cue {
  start: number;
  end: number;
  /** WebVTT's settings, such as `line:0`. */
  settings: string;
  /** With WebVTT's markup. */
  text: string;
}

/** What one piece of subtitles says. */
export interface Cues {
  cues: Cue[];
  /** From the cues' times to the media's timestamps, where the piece says. */
  toMedia?: number;
  /** WebVTT's STYLE and REGION blocks. */
  definitions?: string[];
}
