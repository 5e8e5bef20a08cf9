import "./BrowserPage.css";
import { type ReactNode, useEffect } from "react";
import type { BrowserEntry, BrowserSetup } from "../../shared/browser-identity";
import { MINUTE } from "../../shared/units";
import { copy } from "../commands/actions";
import { moment } from "../format";
import { call } from "../ipc";
import { useDesktop } from "../store/desktop";
import { attempt } from "../store/messages";
import { Button } from "../ui/Button";
import { Toggle } from "./controls";
import { RemoteControl } from "./RemoteControl";

const ADDRESSES: Partial<Record<BrowserEntry["name"], string>> = {
  Edge: "edge://extensions",
  Brave: "brave://extensions",
  Vivaldi: "vivaldi://extensions",
  Opera: "opera://extensions",
};
const FIREFOX_ADDRESS = "about:debugging#/runtime/this-firefox";

function Copyable({ text, what }: { text: string; what: string }): ReactNode {
  return (
    <span className="copyable">
      <code className="clip" title={text}>
        {text}
      </code>
      <Button
        look="quiet"
        aria-label={`Copy ${what.toLowerCase()}`}
        onClick={() => attempt(copy(text, what))}
      >
        Copy
      </Button>
    </span>
  );
}

function Steps({ name, folder }: { name: BrowserEntry["name"]; folder: string }): ReactNode {
  const isFirefox = name === "Firefox" || name === "LibreWolf";
  return (
    <ol className="steps" aria-label={`How to load the extension in ${name}`}>
      <li>
        Paste this into {name}’s address bar.
        <Copyable
          what="Page address"
          text={isFirefox ? FIREFOX_ADDRESS : (ADDRESSES[name] ?? "chrome://extensions")}
        />
      </li>
      <li>
        {isFirefox
          ? "Choose Load Temporary Add-on."
          : "Turn on Developer mode, and choose Load unpacked."}
      </li>
      <li>
        {isFirefox
          ? `Pick manifest.json in this folder. ${name} forgets the add-on when it quits.`
          : "Pick this folder."}
        <span className="copyable">
          <Copyable what="Folder" text={folder} />
          <Button look="quiet" onClick={() => attempt(call("showExtension"))}>
            Show
          </Button>
        </span>
      </li>
    </ol>
  );
}

/** An extension that has been silent for a day may well have been removed. */
const isConnected = ({ heardAt }: BrowserEntry): boolean =>
  heardAt !== null && Date.now() - heardAt < 24 * 60 * MINUTE;

function statusOf(browser: BrowserEntry): string {
  const { heardAt, obstacle } = browser;
  if (heardAt === null) return obstacle ? "Cannot connect" : "Extension not loaded";
  return `${isConnected(browser) ? "Connected, last heard" : "Last heard"} ${moment(heardAt)}`;
}

function BrowserList({ browsers, folder }: BrowserSetup): ReactNode {
  if (browsers.length === 0)
    return <p className="hint">No browser was found. Open yours once, and come back here.</p>;
  const next =
    browsers.every(({ heardAt }) => heardAt === null) && browsers.find(({ obstacle }) => !obstacle);
  return (
    <div className="browsers">
      {browsers.map((browser) => {
        const { name, obstacle, heardAt } = browser;
        return (
          <details
            key={name}
            name="browser"
            open={browser === next}
            data-connected={isConnected(browser) || undefined}
          >
            <summary>
              <strong>{name}</strong>
              <span>{statusOf(browser)}</span>
            </summary>
            {obstacle && heardAt === null ? (
              <p className="hint">{obstacle}</p>
            ) : (
              <Steps name={name} folder={folder} />
            )}
          </details>
        );
      })}
    </div>
  );
}

export function BrowserPage(): ReactNode {
  const isOn = useDesktop(({ settings }) => settings.browserHost);
  const setup = useDesktop(({ browsers }) => browsers);
  useEffect(() => attempt(call("findBrowsers")), []);
  return (
    <>
      <Toggle
        name="browserHost"
        label="Take downloads from the browser"
        hint="Sluice’s extension hands over what you click, and starts Sluice if need be."
      />
      {isOn && setup && <BrowserList {...setup} />}
      <RemoteControl />
    </>
  );
}
