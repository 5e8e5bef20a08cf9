import { loadRules, saveRules } from "../saved-rules";
import { byId } from "./dom";

/** The pause switch, which both pages have. */
export function wireSwitch(): void {
  const taking = byId("taking", HTMLInputElement);
  const show = (): void => void loadRules().then(({ isOn }) => (taking.checked = isOn));
  taking.addEventListener("change", () => void saveRules({ isOn: taking.checked }));
  chrome.storage.local.onChanged.addListener(show);
  show();
}
