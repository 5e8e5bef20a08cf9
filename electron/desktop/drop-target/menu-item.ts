import type { MenuItemConstructorOptions } from "electron";
import type { Engine } from "../../engine/api";
import type { Front } from "../window/front";

export const DROP_TARGET_ITEM = "drop-target";

export const dropTargetItem = (engine: Engine, front: Front): MenuItemConstructorOptions => ({
  id: DROP_TARGET_ITEM,
  label: "Drop Target",
  type: "checkbox",
  checked: engine.settings().dropTarget,
  click: () => front.attempt(engine.updateSettings({ dropTarget: !engine.settings().dropTarget })),
});
