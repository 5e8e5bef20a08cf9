import "./Toolbar.css";
import { ArrowUpDown, PanelBottom, Pause, Play, Plus, Table2 } from "lucide-react";
import type { ReactNode } from "react";
import { MenuSection, Separator } from "react-aria-components";
import { MENU_COMMANDS } from "../commands/menu-commands";
import { call } from "../ipc";
import { attempt } from "../store/messages";
import { toggleInspector, usePreferences } from "../store/preferences";
import { useQueue } from "../store/queue";
import { SORT_KEYS, SORT_LABELS } from "../store/sorting";
import { useView } from "../store/view";
import { ColumnsMenu } from "../table/ColumnsMenu";
import { Button, IconButton } from "../ui/Button";
import { Item, MenuButton } from "../ui/Menu";
import { ListSearch } from "./ListSearch";

function SortMenu(): ReactNode {
  const { sort, reversed } = usePreferences();
  return (
    <MenuButton icon={ArrowUpDown} label={SORT_LABELS[sort]} placement="bottom end">
      <MenuSection aria-label="Sort by" selectionMode="single" selectedKeys={[sort]}>
        {SORT_KEYS.map((key) => (
          <Item
            key={key}
            id={key}
            label={SORT_LABELS[key]}
            onAction={() => usePreferences.setState({ sort: key, reversed: false })}
          />
        ))}
      </MenuSection>
      <Separator />
      <MenuSection
        aria-label="Direction"
        selectionMode="multiple"
        selectedKeys={reversed ? ["reversed"] : []}
      >
        <Item
          id="reversed"
          label="Reversed"
          onAction={() => usePreferences.setState({ reversed: !reversed })}
        />
      </MenuSection>
    </MenuButton>
  );
}

export function Toolbar(): ReactNode {
  const canPause = useQueue(({ activity }) => activity.pending > 0);
  const canResume = useQueue(({ activity }) => activity.paused > 0);
  const isTable = usePreferences((preferences) => preferences.isTable);
  const hasRows = useView((view) => view.rows.length > 0);
  const inspecting = usePreferences((preferences) => preferences.inspecting);
  return (
    <div className="toolbar">
      <Button look="primary" icon={Plus} onClick={MENU_COMMANDS.add}>
        Add
      </Button>
      <Button
        look="quiet"
        icon={Pause}
        disabled={!canPause}
        onClick={() => attempt(call("pauseAll"))}
      >
        Pause all
      </Button>
      <Button
        look="quiet"
        icon={Play}
        disabled={!canResume}
        onClick={() => attempt(call("resumeAll"))}
      >
        Resume all
      </Button>
      <span className="spring" />
      {isTable && <ColumnsMenu />}
      <SortMenu />
      <ListSearch />
      <IconButton
        label="Table view"
        icon={Table2}
        aria-pressed={isTable}
        onClick={() => usePreferences.setState({ isTable: !isTable })}
      />
      <IconButton
        label="Details"
        icon={PanelBottom}
        disabled={!hasRows}
        aria-pressed={inspecting && hasRows}
        onClick={toggleInspector}
      />
    </div>
  );
}
