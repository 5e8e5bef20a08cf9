import { nameFromUrl } from "../file-name";
import type { Download } from "../model";

/** Links in which a reader of running text could find a pattern, or an earlier end. */
const AMBIGUOUS = /[[\]{}()|,;\\`"'<>]|[.:!?]$/;

/** The link of an archive member is the whole archive, which must not get the member's name. */
const ownName = ({ name, member }: Download): string => (member === null ? name : "");

/** An aria2 input file. Where no download needs an option, it is a plain list of links. */
function textEntry(download: Download): string {
  const { url } = download;
  const name = ownName(download);
  return [
    `${url}\n`,
    name && name !== nameFromUrl(url) ? `  out=${name}\n` : "",
    AMBIGUOUS.test(url) ? "  parameterized-uri=false\n" : "",
  ].join("");
}

/** Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first. */
function csvCell(value: string): string {
  const inert = /^['\s]*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

const csvRow = (cells: string[]): string => `${cells.map(csvCell).join(",")}\r\n`;

const CSV_HEADER = ["URL", "File name", "Folder", "Size", "Bytes done", "State", "Added", "Member"];

function csvEntry(download: Download): string {
  const { url, dir, size, doneBytes, state, createdAt, member } = download;
  const added = new Date(createdAt).toISOString();
  return csvRow([
    url,
    ownName(download),
    dir,
    `${size ?? ""}`,
    `${doneBytes}`,
    state.kind,
    added,
    member ?? "",
  ]);
}

/** The list as text that `readLinks` reads back. It holds no headers, cookies or passwords. */
export function exportLinks(downloads: readonly Download[], format: "txt" | "csv"): string {
  if (format === "txt") return downloads.map(textEntry).join("");
  // Excel takes a CSV file for UTF-8 only when it starts with a byte-order mark.
  return `\ufeff${csvRow(CSV_HEADER)}${downloads.map(csvEntry).join("")}`;
}
