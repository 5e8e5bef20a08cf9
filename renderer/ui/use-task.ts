import { useState } from "react";
import { messageOf } from "../../shared/problems";

export interface Task {
  busy: boolean;
  error: string | null;
  run: (work: () => Promise<unknown>) => void;
  clear: () => void;
}

/** Work whose failure is shown beside the control that started it. */
export function useTask(): Task {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<string | null>(null);

  async function run(work: () => Promise<unknown>): Promise<void> {
    setBusy(true);
    setError(null);
    try {
      await work();
    } catch (cause) {
      setError(messageOf(cause));
    }
    setBusy(false);
  }

  return { busy, error, run: (work) => void run(work), clear: () => setError(null) };
}
