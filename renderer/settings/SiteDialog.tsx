import type { ReactNode } from "react";
import { blankSite, EVERY_SITE, isSshSite } from "../../shared/sites";
import { LoginFields } from "../edit/option-fields";
import { useSettings } from "../store/desktop";
import { FormDialog } from "../ui/Dialog";
import { FileField, TextArea, TextField } from "../ui/fields";
import { Remark } from "../ui/Remark";
import { useForm } from "../ui/use-form";
import { save } from "./save";
import { formOf, siteName, withForm } from "./site-form";

interface SiteDialogProps {
  /** The entry to edit, which need not exist yet. */
  site?: string;
  /** Why a download needs a client certificate, or another SSH key. */
  reason?: string;
}

export function SiteDialog({ site, reason }: SiteDialogProps): ReactNode {
  const { sites } = useSettings();
  const entry = sites.find((other) => other.site === site) ?? blankSite(site ?? "");
  const [form, bind] = useForm(formOf(entry));
  const isForAll = form.site.trim() === EVERY_SITE;
  const isSsh = isSshSite(form.site);
  return (
    <FormDialog
      title={site ? siteName(site) : "Add site"}
      submitLabel="Save"
      canSubmit={form.site.trim() !== ""}
      onSubmit={() => save({ sites: withForm(sites, form, site) })}
    >
      {reason && <Remark>{reason}</Remark>}
      <TextField
        label="Site"
        hint={
          isForAll
            ? "This login goes to the host of any link that asks for one, and to none that it redirects to."
            : "Such as example.org, *.example.org, https://nas.local:5001 or sftp://nas.local, or * for all sites."
        }
        autoFocus={!reason}
        {...bind("site")}
      />
      <LoginFields bind={bind} />
      {!isSsh && (
        <>
          <TextField label="User-Agent" placeholder="The default" {...bind("userAgent")} />
          <FileField
            label="Client certificate"
            fileRole="certificate"
            placeholder="A PEM or PKCS #12 file"
            autoFocus={Boolean(reason)}
            {...bind("certFile")}
          />
        </>
      )}
      <div className="columns">
        <FileField
          label={isSsh ? "SSH key" : "Key"}
          fileRole={isSsh ? "ssh-key" : "key"}
          placeholder={isSsh ? "The agent, or ~/.ssh" : "If separate"}
          autoFocus={isSsh && Boolean(reason)}
          {...bind("keyFile")}
        />
        <TextField label="Key password" type="password" {...bind("keyPassword")} />
      </div>
      <TextArea
        label="Trusted fingerprints"
        hint={`SHA-256, one on each line. The site must then show one of these ${isSsh ? "host keys" : "certificates"}.`}
        {...bind("pins")}
      />
    </FormDialog>
  );
}
