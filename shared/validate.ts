import type * as z from "zod/mini";
import { SluiceError } from "./problems";

/** Checks outside data, and throws a `bad-input` error that names what is wrong with it. */
export function validate<Schema extends z.ZodMiniType>(
  schema: Schema,
  input: unknown,
): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue?.code === "custom") throw new SluiceError("bad-input", issue.message);
  const field = issue?.path.findLast((part) => typeof part === "string") ?? "the input";
  const bound =
    issue?.code === "too_big"
      ? ` (at most ${issue.maximum})`
      : issue?.code === "too_small"
        ? ` (at least ${issue.minimum})`
        : "";
  throw new SluiceError("bad-input", `The value of ${field} is not valid${bound}.`);
}

/** Without the fields that are undefined, which would overwrite others when spread. */
export function definedIn<Fields extends object>(fields: Fields): Partial<Fields> {
  const defined: Partial<Fields> = {};
  for (const key in fields) if (fields[key] !== undefined) defined[key] = fields[key];
  return defined;
}
