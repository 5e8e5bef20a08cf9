import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { type Category, DEFAULT_CATEGORIES } from "../../shared/categories";
import { SluiceError } from "../../shared/problems";
import type { SettingsPatch } from "../../shared/settings";
import { useSettings } from "../store/desktop";
import { attempt } from "../store/messages";
import { Button, IconButton } from "../ui/Button";
import { SavedInput, Toggle } from "./controls";
import { save } from "./save";

/** `*.MP4, .mkv; avi` names three. */
function readExtensions(text: string): string[] {
  const words = text.toLowerCase().split(/[\s,;]+/);
  return [...new Set(words.map((word) => word.slice(word.lastIndexOf(".") + 1)).filter(Boolean))];
}

function newCategory(categories: readonly Category[]): Category {
  let name = "New category";
  for (let n = 2; categories.some((other) => other.name === name); n++) name = `New category ${n}`;
  return { name, extensions: [], folder: "" };
}

function CategoryRow({ category, index }: { category: Category; index: number }): ReactNode {
  const { categories, useCategoryFolders } = useSettings();
  const patchWith = (change: Partial<Category>): SettingsPatch => ({
    categories: categories.with(index, { ...category, ...change }),
  });
  function rename(name: string): SettingsPatch {
    if (name !== "" && categories.every((other) => other === category || other.name !== name)) {
      return patchWith({ name });
    }
    throw new SluiceError("bad-input", "Each category needs a name of its own.");
  }
  return (
    <li className="setting-control category">
      <SavedInput label="Category name" maxLength={60} value={category.name} toPatch={rename} />
      <SavedInput
        label={`File types of ${category.name}`}
        placeholder="File types, such as: srt vtt"
        value={category.extensions.join(" ")}
        toPatch={(text) => patchWith({ extensions: readExtensions(text) })}
      />
      {useCategoryFolders && (
        <SavedInput
          label={`Folder of ${category.name}`}
          placeholder="No subfolder"
          value={category.folder}
          toPatch={(folder) => patchWith({ folder })}
        />
      )}
      <IconButton
        label={`Remove ${category.name}`}
        icon={X}
        onClick={() => attempt(save({ categories: categories.toSpliced(index, 1) }))}
      />
    </li>
  );
}

export function CategoriesPage(): ReactNode {
  const { categories } = useSettings();
  const replace = (next: Category[]): void => attempt(save({ categories: next }));
  return (
    <>
      <Toggle
        name="useCategoryFolders"
        label="Sort downloads into folders"
        hint="A category's folder lies in the download folder, unless it is a full path."
      />
      <ul className="categories" aria-label="Categories">
        {categories.map((category, index) => (
          <CategoryRow key={index} category={category} index={index} />
        ))}
      </ul>
      <div className="setting-control">
        <Button icon={Plus} onClick={() => replace([...categories, newCategory(categories)])}>
          Add category
        </Button>
        <Button look="quiet" onClick={() => replace(DEFAULT_CATEGORIES)}>
          Restore defaults
        </Button>
      </div>
    </>
  );
}
