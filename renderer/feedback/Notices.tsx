import { TriangleAlert, X } from "lucide-react";
import type { ReactNode } from "react";
import { dismissNotice, useMessages } from "../store/messages";
import { IconButton } from "../ui/Button";

export function Notices(): ReactNode {
  const notices = useMessages((messages) => messages.notices);
  return notices.map((text) => (
    <div key={text} className="notice" role="alert">
      <TriangleAlert />
      <p>{text}</p>
      <IconButton label="Dismiss" icon={X} onClick={() => dismissNotice(text)} />
    </div>
  ));
}
