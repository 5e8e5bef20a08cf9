import { Search } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { holdsCurl } from "../../shared/links/curl";

interface SearchBoxProps extends Omit<ComponentProps<"input">, "onChange"> {
  label: string;
  onChange: (text: string) => void;
  /** Takes a pasted curl command, which the box never shows: it has cookies in it. */
  onCommand?: (pasted: DataTransfer) => void;
}

const isCommand = (data: DataTransfer): boolean => holdsCurl(data.getData("text/plain"));

export function SearchBox({ label, onChange, onCommand, ...input }: SearchBoxProps): ReactNode {
  return (
    <div className="search-box">
      <Search />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        onChange={({ target }) => onChange(target.value)}
        onPaste={(event) => {
          if (!isCommand(event.clipboardData)) return;
          event.preventDefault();
          onCommand?.(event.clipboardData);
        }}
        onDrop={(event) => isCommand(event.dataTransfer) && event.preventDefault()}
        {...input}
      />
    </div>
  );
}
