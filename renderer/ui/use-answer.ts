import { useEffect, useState } from "react";
import { messageOf } from "../../shared/problems";

interface Answer<Value> {
  value?: Value;
  error?: string;
}

/** What `ask` resolves to for `subject`, or why it failed. Empty until then. */
export function useAnswer<Subject, Value>(
  ask: (subject: Subject) => Promise<Value>,
  subject: Subject,
): Answer<Value> {
  const [answer, setAnswer] = useState<Answer<Value>>({});
  useEffect(() => {
    let isCurrent = true;
    ask(subject).then(
      (value) => isCurrent && setAnswer({ value }),
      (error: unknown) => isCurrent && setAnswer({ error: messageOf(error) }),
    );
    return () => void (isCurrent = false);
  }, [ask, subject]);
  return answer;
}
