import { Columns3 } from "lucide-react";
import type { ReactNode } from "react";
import { MenuSection, Separator } from "react-aria-components";
import { useListWidth } from "../list/row-layout";
import { usePreferences } from "../store/preferences";
import { COLUMN_KEYS, type ColumnKey, SORT_LABELS } from "../store/sorting";
import { Item, MenuButton } from "../ui/Menu";
import { useColumns } from "./columns";

const OPTIONAL = COLUMN_KEYS.filter((key) => key !== "name");

const choose = (columns: ColumnKey[] | null): void =>
  void usePreferences.setState({ columns, columnsWidth: useListWidth.getState() });

export function ColumnsMenu(): ReactNode {
  const shown = useColumns();
  const fits = usePreferences(({ columns }) => columns === null);
  const toggled = (key: ColumnKey): ColumnKey[] =>
    shown.includes(key) ? shown.filter((other) => other !== key) : [...shown, key];
  return (
    <MenuButton icon={Columns3} label="Columns" placement="bottom end">
      <MenuSection aria-label="Columns" selectionMode="multiple" selectedKeys={shown}>
        {OPTIONAL.map((key) => (
          <Item key={key} id={key} label={SORT_LABELS[key]} onAction={() => choose(toggled(key))} />
        ))}
      </MenuSection>
      <Separator />
      <MenuSection aria-label="Width" selectionMode="multiple" selectedKeys={fits ? ["fit"] : []}>
        <Item id="fit" label="As many as fit" onAction={() => choose(fits ? shown : null)} />
      </MenuSection>
    </MenuButton>
  );
}
