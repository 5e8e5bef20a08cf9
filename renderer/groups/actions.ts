import { type Command, runFirst } from "../commands/command";
import { remedyFor } from "../commands/remedies";
import { useQueue } from "../store/queue";
import { scrollTo, select } from "../store/selection";
import { setOpen, setView, useView } from "../store/view";

export function toggleGroup(id: string): void {
  setOpen(id, !useView.getState().groups.get(id)?.isOpen);
}

/** Leads to the files of a group that need their user. */
export function showProblems(id: string): void {
  setView({ filter: "needs-you", search: "" });
  setOpen(id, true);
  select(id);
  scrollTo(id);
}

/** What Enter and a double click do: mend the group's walk, or else open or close it. */
export function activateGroup(id: string): void {
  const walk = useQueue.getState().groups.get(id)?.walk;
  const remedy: Command | null | undefined = walk && remedyFor(walk);
  if (walk && remedy) runFirst([remedy], [walk]);
  else toggleGroup(id);
}
