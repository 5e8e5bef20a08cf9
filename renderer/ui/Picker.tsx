import "./Picker.css";
import { type ReactNode, useRef } from "react";
import { number } from "../format";
import { FileName } from "./FileName";
import { SearchBox } from "./SearchBox";
import type { PickerItem, Picks } from "./use-picks";
import { useVirtualRows } from "./use-virtual-rows";

const ROW_HEIGHT = 28;

interface PickerProps<Item> {
  label: string;
  picks: Picks<Item>;
  autoFocus: boolean;
}

export function Picker<Item extends PickerItem>(props: PickerProps<Item>): ReactNode {
  const { label, picks, autoFocus } = props;
  const { items, shown, chosen } = picks;
  const scroller = useRef<HTMLDivElement>(null);
  const virtual = useVirtualRows(scroller, shown.length, ROW_HEIGHT);
  const all = chosen.length > 0 && shown.every((item) => item.isDisabled || picks.isTicked(item));

  return (
    <fieldset className="picker" aria-label={label}>
      <div className="picker-head">
        <label>
          <input
            type="checkbox"
            aria-label="Select all"
            checked={all}
            ref={(box) => {
              if (box) box.indeterminate = !all && chosen.length > 0;
            }}
            onChange={() => picks.tick(shown, !all)}
          />
          {number(chosen.length)} of {number(items.length)} selected
        </label>
        <SearchBox
          label="Filter"
          autoFocus={autoFocus}
          value={picks.filter}
          onChange={picks.setFilter}
        />
      </div>
      <div className="picker-rows" ref={scroller} style={{ height: items.length * ROW_HEIGHT }}>
        <div style={{ height: virtual.getTotalSize() }}>
          {virtual.getVirtualItems().map(({ index, start }) => {
            const item = shown[index];
            if (!item) return null;
            return (
              <label key={index} className="picker-row" style={{ top: start, height: ROW_HEIGHT }}>
                <input
                  type="checkbox"
                  disabled={item.isDisabled}
                  checked={picks.isTicked(item)}
                  onChange={({ target }) => picks.tick([item], target.checked)}
                />
                <FileName name={item.name} className="name" />
                {item.flag && (
                  <span className="clip flag" title={item.flag}>
                    {item.flag}
                  </span>
                )}
                <span className="clip detail" title={item.detail}>
                  {item.detail}
                </span>
              </label>
            );
          })}
        </div>
      </div>
    </fieldset>
  );
}
