import { Columns3 } from "lucide-react";
import type { ReactNode } from "react";
import { MenuSection, Separator } from "react-aria-components";
import { usePreferences } from "../store/preferences";
import { COLUMN_KEYS, type ColumnKey, SORT_LABELS } from "../store/sorting";
import { Item, MenuButton } from "../ui/Menu";
import { useColumns } from "./columns";

const OPTIONAL = COLUMN_KEYS.filter((key) => key !== "name");

export function ColumnsMenu(): ReactNode {
  const shown = useColumns();
  const fits = usePreferences(({ columns }) => columns === null);
  const toggled = (key: ColumnKey): ColumnKey[] =>
    shown.includes(key) ? shown.filter((other) => other !== key) : [...shown, key];
  return (
    <MenuButton icon={Columns3} label="Columns" placement="bottom end">
      <MenuSection aria-label="Columns" selectionMode="multiple" selectedKeys={shown}>
        {OPTIONAL.map((key) => (
          <Item
            key={key}
            id={key}
            label={SORT_LABELS[key]}
            onAction={() => usePreferences.setState({ columns: toggled(key) })}
          />
        ))}
      </MenuSection>
      <Separator />
      <MenuSection aria-label="Width" selectionMode="multiple" selectedKeys={fits ? ["fit"] : []}>
        <Item
          id="fit"
          label="As many as fit"
          onAction={() => usePreferences.setState({ columns: fits ? shown : null })}
        />
      </MenuSection>
    </MenuButton>
  );
}
