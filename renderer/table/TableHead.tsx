import "./Table.css";
import { ChevronDown, ChevronUp } from "lucide-react";
import type { ReactNode } from "react";
import { usePreferences } from "../store/preferences";
import { type ColumnKey, isDescending, SORT_LABELS } from "../store/sorting";

function ColumnHead({ column }: { column: ColumnKey }): ReactNode {
  const { sort, reversed } = usePreferences();
  const sorts = sort === column;
  const descends = isDescending(sort, reversed);
  const label = SORT_LABELS[column];
  return (
    <div
      role="columnheader"
      data-column={column}
      aria-sort={sorts ? (descends ? "descending" : "ascending") : undefined}
    >
      <button
        type="button"
        title={`Sort by ${label.toLowerCase()}`}
        onClick={() =>
          usePreferences.setState({
            sort: sorts && reversed ? "queue" : column,
            reversed: sorts && !reversed,
          })
        }
      >
        <span className="clip">{column === "added" ? "Added" : label}</span>
        {sorts && (descends ? <ChevronDown /> : <ChevronUp />)}
      </button>
    </div>
  );
}

export function TableHead({ columns }: { columns: readonly ColumnKey[] }): ReactNode {
  return (
    <div role="row" className="table-head" aria-rowindex={1}>
      {columns.map((column) => (
        <ColumnHead key={column} column={column} />
      ))}
      <div role="columnheader">
        <span className="visually-hidden">Actions</span>
      </div>
    </div>
  );
}
