import { formatBytes } from "../../shared/format";
import { parseSite } from "../../shared/sites";
import { SECOND, parseRate } from "../../shared/units";
import { IS_FIREFOX } from "../family";
import { KEYS } from "../rules/clicks";
import { type Rules, parseType } from "../rules/rules";
import { loadRules, saveRules } from "../saved-rules";
import { byId, part, say } from "./dom";
import { wireSwitch } from "./switch";

const KEY_HINTS: Record<string, string> = {
  Alt: IS_FIREFOX
    ? "Firefox follows no link while Alt is held, so this works only on buttons."
    : "Alt-click is also the browser’s own way to save a link.",
  Shift: "On a link it also opens a window.",
  Ctrl: "On a link it also opens a tab.",
  "": "Every click counts the same.",
};

const key = byId("key", HTMLSelectElement);
const size = byId("size", HTMLInputElement);
const types = byId("types", HTMLInputElement);
const sites = byId("sites", HTMLTextAreaElement);
let fading: ReturnType<typeof setTimeout> | undefined;

async function save(change: Partial<Rules>): Promise<void> {
  await saveRules(change);
  part("saved").textContent = "Saved";
  clearTimeout(fading);
  fading = setTimeout(() => (part("saved").textContent = ""), 2 * SECOND);
}

/** `read` gives the change, or what is wrong with the text. A mistake is told only once the typing is over. */
function wireField(
  field: HTMLInputElement | HTMLTextAreaElement,
  read: (text: string) => Partial<Rules> | string,
): void {
  // Saved while it is typed, since closing a tab ends no edit.
  for (const type of ["input", "change"])
    field.addEventListener(type, () => {
      const change = read(field.value.trim());
      const fault = typeof change === "string" && type === "change" ? change : "";
      field.ariaInvalid = String(fault !== "");
      say(part(`${field.id}-error`), fault);
      if (typeof change !== "string") void save(change);
    });
}

function readList(
  name: "skippedTypes" | "skippedSites",
  parse: (word: string) => string | undefined,
  what: string,
): (text: string) => Partial<Rules> | string {
  return (text) => {
    const words = text.split(/[\s,;]+/).filter(Boolean);
    const wrong = words.find((word) => !parse(word));
    if (wrong) return `“${wrong}” is not ${what}.`;
    return { [name]: [...new Set(words.flatMap((word) => parse(word) ?? []))] };
  };
}

const explainKey = (): void => say(part("key-hint"), KEY_HINTS[key.value] ?? "");

const rules = await loadRules();
key.value = rules.key ?? "";
size.value = rules.minBytes > 0 ? formatBytes(rules.minBytes, "en") : "";
types.value = rules.skippedTypes.join(", ");
sites.value = rules.skippedSites.join("\n");
explainKey();

wireSwitch();
key.addEventListener("change", () => {
  explainKey();
  void save({ key: KEYS.find((name) => name === key.value) ?? null });
});
wireField(size, (text) => {
  const minBytes = parseRate(text || "0");
  return minBytes === undefined ? "That is not a size." : { minBytes };
});
wireField(types, readList("skippedTypes", parseType, "an ending or a type"));
wireField(sites, readList("skippedSites", parseSite, "a site"));
