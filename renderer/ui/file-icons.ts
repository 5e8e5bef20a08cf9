import {
  AppWindow,
  Archive,
  File,
  FileText,
  Film,
  Image,
  type LucideIcon,
  Music,
  Tag,
} from "lucide-react";
import { categoryOf, DEFAULT_CATEGORIES } from "../../shared/categories";

const ICONS = new Map<string | undefined, LucideIcon>([
  ["Video", Film],
  ["Audio", Music],
  ["Archives", Archive],
  ["Documents", FileText],
  ["Images", Image],
  ["Programs", AppWindow],
]);

/** What a file is does not change when the user renames or rearranges categories. */
export const kindOf = (name: string): string | undefined =>
  categoryOf(name, DEFAULT_CATEGORIES)?.name;

export const fileIcon = (name: string): LucideIcon => ICONS.get(kindOf(name)) ?? File;
export const categoryIcon = (name: string): LucideIcon => ICONS.get(name) ?? Tag;
