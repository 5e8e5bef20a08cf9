import "./Sidebar.css";
import {
  ArrowDown,
  CircleCheck,
  Clock,
  Layers,
  type LucideIcon,
  Pause,
  Settings,
  TriangleAlert,
} from "lucide-react";
import type { ReactNode } from "react";
import { MENU_COMMANDS } from "../commands/menu-commands";
import { number } from "../format";
import type { Filter } from "../store/arrange";
import { useSettings } from "../store/desktop";
import { setView, useView } from "../store/view";
import { categoryIcon } from "../ui/file-icons";

interface EntryProps {
  filter: Filter;
  label: string;
  icon: LucideIcon;
}

const BY_STATUS: EntryProps[] = [
  { filter: "all", label: "All", icon: Layers },
  { filter: "active", label: "Active", icon: ArrowDown },
  { filter: "waiting", label: "Waiting", icon: Clock },
  { filter: "paused", label: "Paused", icon: Pause },
  { filter: "needs-you", label: "Needs you", icon: TriangleAlert },
  { filter: "done", label: "Done", icon: CircleCheck },
];

function Entry({ filter, label, icon: Icon }: EntryProps): ReactNode {
  const isCurrent = useView((view) => view.filter === filter);
  const count = useView((view) => view.counts.get(filter) ?? 0);
  return (
    <button
      type="button"
      className={filter === "needs-you" && count > 0 ? "entry urgent" : "entry"}
      title={label}
      aria-current={isCurrent}
      onClick={() => setView({ filter })}
    >
      <Icon />
      <span className="clip">{label}</span>
      {count > 0 && <span className="count">{number(count)}</span>}
    </button>
  );
}

export function Sidebar(): ReactNode {
  const { categories } = useSettings();
  return (
    <nav className="sidebar" aria-label="Filters">
      <div className="sidebar-filters">
        {BY_STATUS.map((entry) => (
          <Entry key={entry.filter} {...entry} />
        ))}
        {categories.length > 0 && <p className="sidebar-heading">Categories</p>}
        {categories.map(({ name }) => (
          <Entry key={name} filter={`category:${name}`} label={name} icon={categoryIcon(name)} />
        ))}
      </div>
      <button type="button" className="entry" title="Settings" onClick={MENU_COMMANDS.settings}>
        <Settings />
        <span className="clip">Settings</span>
      </button>
    </nav>
  );
}
