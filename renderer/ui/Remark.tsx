import "./Remark.css";
import { Info, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

interface RemarkProps {
  icon?: LucideIcon;
  /** A button to stand at its end. */
  action?: ReactNode;
  children: ReactNode;
}

/** Something to know before going on with a dialog. */
export function Remark({ icon: Icon = Info, action, children }: RemarkProps): ReactNode {
  return (
    <div className="remark" role="status">
      <Icon />
      <span className="spring">{children}</span>
      {action}
    </div>
  );
}
