import type { ReactNode } from "react";
import type { Figures } from "../store/figures";
import type { ChunkMap } from "./ChunkBar";
import type { RowButtons } from "./row-buttons";

/** All that the row of a download or of a group says. The list and the table only lay it out. */
export interface RowContent {
  id: string;
  /** That of the controls in it. */
  tabIndex: number;
  /** The name, and what follows it. */
  title: ReactNode;
  /** A group's opens and closes it. */
  icon: ReactNode;
  isGroup: boolean;
  isInGroup: boolean;
  mark: ReactNode;
  countdown: ReactNode;
  /** The state with its figures, or the message of a problem. */
  description: string;
  /** The description tells of a problem, and must be read in full. */
  isTroubled: boolean;
  briefState: string;
  /** Progress is what the row has to tell. */
  hasBar: boolean;
  figures: Figures;
  map: ChunkMap | null;
  size: number | null;
  isSizeEstimated: boolean;
  host: string;
  dir: string;
  createdAt: number;
  buttons: RowButtons;
}
