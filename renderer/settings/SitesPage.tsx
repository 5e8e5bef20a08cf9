import { Pencil, Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { UNDO_MS } from "../../shared/model";
import type { Site } from "../../shared/sites";
import { useDesktop } from "../store/desktop";
import { openDialog } from "../store/dialogs";
import { attempt, showToast } from "../store/messages";
import { Button, IconButton } from "../ui/Button";
import { Caveat } from "./Caveat";
import { FileSetting } from "./controls";
import { save, saveSite } from "./save";
import { siteName, summaryOf } from "./site-form";

async function remove(entry: Site): Promise<void> {
  const { sites } = useDesktop.getState().settings;
  await save({ sites: sites.filter(({ site }) => site !== entry.site) });
  const action = { label: "Undo", run: () => attempt(saveSite(entry.site, entry)) };
  showToast({ text: `Removed ${siteName(entry.site)}`, action }, UNDO_MS);
}

function SiteRow({ entry }: { entry: Site }): ReactNode {
  const name = siteName(entry.site);
  return (
    <li>
      <div className="spring clip">
        <p className="clip">{name}</p>
        <p className="hint clip">{summaryOf(entry)}</p>
      </div>
      <IconButton
        label={`Edit ${name}`}
        icon={Pencil}
        onClick={() => openDialog({ kind: "site", site: entry.site })}
      />
      <IconButton label={`Remove ${name}`} icon={X} onClick={() => attempt(remove(entry))} />
    </li>
  );
}

export function SitesPage(): ReactNode {
  const { settings, caveats } = useDesktop();
  return (
    <>
      <div className="setting">
        <div className="setting-words">
          Logins, certificates, SSH keys and User-Agent
          <p className="hint">For one site or for all. A login is sent when a server asks.</p>
          {caveats.secrets && <Caveat text={caveats.secrets} />}
        </div>
        <Button icon={Plus} onClick={() => openDialog({ kind: "site" })}>
          Add site
        </Button>
        {settings.sites.length > 0 && (
          <ul className="sites" aria-label="Saved sites">
            {settings.sites.map((entry) => (
              <SiteRow key={entry.site} entry={entry} />
            ))}
          </ul>
        )}
      </div>
      <FileSetting
        name="cookiesFile"
        fileRole="cookies"
        label="Cookies file"
        hint="A cookies.txt from your browser. Each cookie goes only to its own site."
        placeholder="None"
      />
      <FileSetting
        name="netrcFile"
        fileRole="netrc"
        label=".netrc file"
        hint="Logins by host, as curl, wget and aria2 read them."
        placeholder="~/.netrc"
      />
    </>
  );
}
