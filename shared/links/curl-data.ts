import { SluiceError } from "../problems";

export type Option = [name: string, value: string];

const BOUNDARY = "----SluiceFormBoundary7d1c4e9b20a6";

/** A pasted command must not be able to send one of the user's files somewhere. */
function readsFile([name, value]: Option): boolean {
  if (name === "form") return /^[^=]*=[@<]/.test(value);
  if (name === "data-urlencode") return /^[^=]*@/.test(value);
  return /^(?:data(?:-binary|-ascii)?|json)$/.test(name) && value.startsWith("@");
}

export function encodedData(options: readonly Option[]): string {
  return options
    .filter(([name]) => name.startsWith("data"))
    .map(([name, value]) => {
      if (name !== "data-urlencode") return value;
      const at = value.indexOf("=") + 1;
      return (
        value.slice(0, at > 1 ? at : 0) +
        new URLSearchParams([["", value.slice(at)]]).toString().slice(1)
      );
    })
    .join("&");
}

/** RFC 7578. */
function multipart(fields: readonly string[]): string {
  const parts = fields.map((field) => {
    const [, name = "", value = ""] = /^([^=]*)=?(.*)$/s.exec(field) ?? [];
    const escaped = name.replace(/["\r\n]/g, encodeURIComponent);
    return `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${escaped}"\r\n\r\n${value}\r\n`;
  });
  return `${parts.join("")}--${BOUNDARY}--\r\n`;
}

/** What a curl command sends, and its type where that is not a plain form's. */
export function formOf(options: readonly Option[]): { body: string; type?: string } | undefined {
  if (options.some(readsFile))
    throw new SluiceError(
      "bad-input",
      "The command takes its data from a file, which Sluice does not open.",
    );
  const given = (pattern: RegExp): string[] =>
    options.filter(([name]) => pattern.test(name)).map(([, value]) => value);
  const [json, fields] = [given(/^json$/), given(/^form(?:-string)?$/)];
  if (json.length > 0) return { body: json.join(""), type: "application/json" };
  if (fields.length > 0)
    return { body: multipart(fields), type: `multipart/form-data; boundary=${BOUNDARY}` };
  return given(/^data/).length > 0 ? { body: encodedData(options) } : undefined;
}
