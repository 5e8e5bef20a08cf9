import { CircleAlert } from "lucide-react";
import type { ReactNode } from "react";

export function ErrorText({ children }: { children: string | null }): ReactNode {
  if (!children) return null;
  return (
    <p className="error-text" role="alert">
      <CircleAlert />
      {children}
    </p>
  );
}
