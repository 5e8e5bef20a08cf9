import { Search } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

interface SearchBoxProps extends Omit<ComponentProps<"input">, "onChange"> {
  label: string;
  onChange: (text: string) => void;
}

export function SearchBox({ label, onChange, ...input }: SearchBoxProps): ReactNode {
  return (
    <div className="search-box">
      <Search />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        onChange={({ target }) => onChange(target.value)}
        {...input}
      />
    </div>
  );
}
