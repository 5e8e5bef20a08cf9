import { useState } from "react";

export type Bind<Key> = (key: Key) => { value: string; onChange: (value: string) => void };

/** A form's texts, and a function that gives the props tying a field to one of them. */
export function useForm<Key extends string>(
  initial: Record<Key, string>,
): [Record<Key, string>, Bind<Key>] {
  const [form, setForm] = useState(initial);
  const bind: Bind<Key> = (key) => ({
    value: form[key],
    onChange: (value) => setForm((before) => ({ ...before, [key]: value })),
  });
  return [form, bind];
}
