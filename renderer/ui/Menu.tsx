import "./Menu.css";
import { Check, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import {
  Button as AriaButton,
  Keyboard,
  Menu,
  MenuItem,
  type MenuItemProps,
  MenuTrigger,
  Popover,
  type PopoverProps,
  Text,
} from "react-aria-components";
import { keys } from "../format";

interface ItemProps extends Pick<MenuItemProps, "id" | "onAction"> {
  label: string;
  /** Without one, the item shows a tick while it is the chosen one. */
  icon?: LucideIcon;
  shortcut?: string;
}

export function Item({ label, icon: Icon, shortcut, ...item }: ItemProps): ReactNode {
  return (
    <MenuItem className="menu-item" textValue={label} {...item}>
      {Icon ? <Icon /> : <Check className="tick" />}
      <Text slot="label">{label}</Text>
      {shortcut && <Keyboard>{keys(shortcut)}</Keyboard>}
    </MenuItem>
  );
}

interface MenuButtonProps extends Pick<PopoverProps, "placement"> {
  icon: LucideIcon;
  label: string;
  isLit?: boolean;
  children: ReactNode;
}

export function MenuButton(props: MenuButtonProps): ReactNode {
  const { icon: Icon, label, isLit, placement, children } = props;
  return (
    <MenuTrigger>
      <AriaButton className={isLit ? "button quiet lit" : "button quiet"}>
        {/* Where room is short, only the icon shows. */}
        <i className="button-tip" title={label} aria-hidden />
        <Icon />
        <span>{label}</span>
      </AriaButton>
      <Popover className="popover" placement={placement} offset={4}>
        <Menu className="menu">{children}</Menu>
      </Popover>
    </MenuTrigger>
  );
}
