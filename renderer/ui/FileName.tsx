import type { ReactNode } from "react";

/** Shorter names fit wherever they are shown. */
const LONG = 32;

/** A long name is cut before its extension, which says whether the file is a program. */
export function FileName({ name, className }: { name: string; className: string }): ReactNode {
  const extension = name.length > LONG ? (/\.\w{1,10}$/.exec(name)?.[0] ?? "") : "";
  return (
    <span className={`file-name ${className}`} title={name}>
      <bdi className="clip">{name.slice(0, name.length - extension.length)}</bdi>
      {extension}
    </span>
  );
}
