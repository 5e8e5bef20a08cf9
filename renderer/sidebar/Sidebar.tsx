import "./Sidebar.css";
import {
  ArrowDown,
  CircleCheck,
  Clock,
  Layers,
  type LucideIcon,
  Pause,
  Settings,
  Tags,
  TriangleAlert,
} from "lucide-react";
import type { ReactNode } from "react";
import { MenuSection } from "react-aria-components";
import { MENU_COMMANDS } from "../commands/menu-commands";
import { number } from "../format";
import type { Filter } from "../store/arrange";
import { useSettings } from "../store/desktop";
import { setView, useView } from "../store/view";
import { categoryIcon } from "../ui/file-icons";
import { Item, MenuButton } from "../ui/Menu";
import { useMedia } from "../ui/use-media";

/** In such a window the filters lie in a strip above the list. */
const STRIP = "(width < 720px)";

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

/** Stands in for the categories' entries in a narrow window. */
function CategoryMenu({ entries }: { entries: EntryProps[] }): ReactNode {
  const filter = useView((view) => view.filter);
  const chosen = entries.find((entry) => entry.filter === filter);
  return (
    <MenuButton
      icon={chosen?.icon ?? Tags}
      label={chosen?.label ?? "Categories"}
      isLit={chosen !== undefined}
      placement="bottom end"
    >
      <MenuSection aria-label="Categories" selectionMode="single" selectedKeys={[filter]}>
        {entries.map((entry) => (
          <Item
            key={entry.filter}
            id={entry.filter}
            label={entry.label}
            onAction={() => setView({ filter: entry.filter })}
          />
        ))}
      </MenuSection>
    </MenuButton>
  );
}

export function Sidebar(): ReactNode {
  const { categories } = useSettings();
  const isStrip = useMedia(STRIP);
  const byCategory = categories.map(({ name }): EntryProps => ({
    filter: `category:${name}`,
    label: name,
    icon: categoryIcon(name),
  }));
  return (
    <nav className={isStrip ? "sidebar strip" : "sidebar"} aria-label="Filters">
      <div className="sidebar-filters">
        {BY_STATUS.map((entry) => (
          <Entry key={entry.filter} {...entry} />
        ))}
        {!isStrip && byCategory.length > 0 && <p className="sidebar-heading">Categories</p>}
        {!isStrip && byCategory.map((entry) => <Entry key={entry.filter} {...entry} />)}
      </div>
      {isStrip && byCategory.length > 0 && <CategoryMenu entries={byCategory} />}
      <button type="button" className="entry" title="Settings" onClick={MENU_COMMANDS.settings}>
        <Settings />
        <span className="clip">Settings</span>
      </button>
    </nav>
  );
}
