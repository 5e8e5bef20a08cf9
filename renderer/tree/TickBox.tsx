import type { ComponentProps, ReactNode } from "react";

interface TickBoxProps extends ComponentProps<"input"> {
  tick: boolean | "mixed";
}

/** A checkbox with three states. */
export function TickBox({ tick, ...input }: TickBoxProps): ReactNode {
  return (
    <input
      type="checkbox"
      checked={tick === true}
      ref={(box) => {
        if (box) box.indeterminate = tick === "mixed";
      }}
      {...input}
    />
  );
}
