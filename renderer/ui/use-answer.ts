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
    ask(subject).then(
      (value) => setAnswer({ value }),
      (error: unknown) => setAnswer({ error: messageOf(error) }),
    );
  }, [ask, subject]);
  return answer;
}
