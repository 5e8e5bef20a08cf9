import { extensionOf } from "../../../../shared/categories";

const PAGE = /^([sx]?html?|xht)$/;
const SCRIPT = /^(php\d?|phtml|as[hp]x?|axd|jspx?|cfm|f?cgi|do|action|pl)$/;
/** Spreadsheets and documents are among these, since many a script exports HTML under their names. */
const TEXT =
  /^(txt|text|md|rst|log|[ct]sv|rtf|svg|xml|xslt?|json\w*|ya?ml|srt|vtt|[cm]?[jt]sx?|css|vue|svelte|tm?pl|hbs|ejs|erb|njk|twig|htc|hta|mht(ml)?|eml|xls|doc)$/;
/** Formats that are never text. */
const BINARY =
  /^(zip|rar|7z|tar|t?gz|t?bz2|t?xz|zst|lz4|iso|img|\d{3}|mp[34g]|m4[abv]|mkv|webm|mov|avi|wm[av]|flv|mpeg|og[agv]|aac|flac|wav|opus|aiff|pdf|epub|mobi|(doc|xls|ppt)x|ppt|od[tsp]|jpe?g|png|gif|webp|avif|heic|tiff?|bmp|psd|exe|dll|msix?|dmg|pkg|deb|rpm|appimage|apk|jar|whl|flatpak|snap|wasm|safetensors|gguf|onnx|pt|ckpt|parquet|np[yz]|h(df)?5|sqlite|qcow2|vhdx?|vmdk)$/;

/** Whether a name promises a file, as `a.zip` and `a.7z.001` do and `a.php`, `v1.2` and `a` do not. */
export function namesFile(name: string): boolean {
  if (/[^\d]\.0\d\d$/.test(name)) return true;
  const extension = extensionOf(name.replace(/(?<=\.[a-z\d]*[a-z][a-z\d]*)\.\d{2,4}$/i, ""));
  return (
    /^(?=.*[a-z])[a-z\d]{1,12}$/.test(extension) && !PAGE.test(extension) && !SCRIPT.test(extension)
  );
}

export const namesPage = (name: string): boolean => PAGE.test(extensionOf(name));

export const namesScript = (name: string): boolean => SCRIPT.test(extensionOf(name));

export const namesText = (name: string): boolean => TEXT.test(extensionOf(name));

export const namesBinary = (name: string): boolean => BINARY.test(extensionOf(name));

/** How some formats start that are neither text nor a coding's output. A PDF's first lines may read as text. */
export const hasSignature = (bytes: Buffer): boolean =>
  /^(PK[^ -~]|%PDF-|\x89PNG|\xff\xd8\xff|7z\xbc|Rar!|\xfd7zXZ|BZh\d1AY|MZ[^ -~]|\x7fELF)/.test(
    bytes.toString("latin1", 0, 8),
  );

export const isText = (bytes: Buffer): boolean =>
  !hasSignature(bytes) &&
  bytes.every((byte) => byte >= 0x20 || byte === 9 || byte === 10 || byte === 12 || byte === 13);

/** How an HLS playlist or an MPD begins, in Latin-1. So may a list of songs, or XML with a comment. */
export const startsAsManifest = (text: string): boolean =>
  /^(\xef\xbb\xbf)?\s*(#EXTM3U|(<\?xml[^>]*>\s*)?(<!--|<(\w+:)?MPD\b))/.test(text);
