import { create } from "zustand";
import type { Activity, FoundLinks, Taken, TargetEvent } from "../../shared/ipc";
import { messageOf } from "../../shared/problems";
import { SECOND } from "../../shared/units";
import { acceptDrag, offersLinks, readTransfer } from "../add/read-transfer";
import { call, onEvent } from "../ipc";

interface TargetState {
  activity: Activity | null;
  isOver: boolean;
  /** What became of the last drop, for a moment. */
  taken: Taken | null;
}

export const useTarget = create<TargetState>(() => ({
  activity: null,
  isOver: false,
  taken: null,
}));

const TAKEN_SHOWS_MS = 2.5 * SECOND;
let takenTimer: ReturnType<typeof setTimeout> | undefined;

function handle(event: TargetEvent): void {
  if (event.type === "activity") return useTarget.setState({ activity: event.activity });
  useTarget.setState({ taken: event.taken });
  clearTimeout(takenTimer);
  takenTimer = setTimeout(() => useTarget.setState({ taken: null }), TAKEN_SHOWS_MS);
}

const unreadable = (error: unknown): FoundLinks => ({
  requests: [],
  skipped: [{ text: "What was dropped", reason: messageOf(error) }],
});

/** The main window decides what becomes of a drop, and has the room to say what was wrong with one. */
async function handOn(data: DataTransfer): Promise<void> {
  try {
    await call("targetDrop", await readTransfer(data));
  } catch (error) {
    await call("targetDrop", unreadable(error));
  }
}

function over(event: DragEvent): void {
  const isOver = offersLinks(event.dataTransfer);
  useTarget.setState({ isOver });
  if (isOver) acceptDrag(event);
}

/** Ties the drop target to the pointer and to the main process. */
export function connectTarget(): void {
  onEvent(handle);
  window.addEventListener("dragenter", over);
  window.addEventListener("dragover", over);
  window.addEventListener("dragleave", ({ relatedTarget }) => {
    if (relatedTarget === null) useTarget.setState({ isOver: false });
  });
  window.addEventListener("drop", (event) => {
    event.preventDefault();
    useTarget.setState({ isOver: false });
    if (event.dataTransfer) void handOn(event.dataTransfer);
  });
  void call("targetReady");
}
