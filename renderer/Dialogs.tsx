import type { ReactNode } from "react";
import { AddDialog } from "./add/AddDialog";
import { CannotTakeDialog } from "./add/CannotTakeDialog";
import { ImageOrLinkDialog } from "./add/ImageOrLinkDialog";
import { ArchiveDialog } from "./archive/ArchiveDialog";
import { ShortcutsDialog } from "./commands/ShortcutsDialog";
import { EditDialog } from "./edit/EditDialog";
import { EditGroupDialog } from "./edit/EditGroupDialog";
import { RenameDialog, StartOverDialog } from "./edit/prompts";
import { RemoveDialog } from "./edit/RemoveDialog";
import { FolderDialog } from "./folder/FolderDialog";
import { CertificateDialog } from "./problems/CertificateDialog";
import { ChecksumDialog } from "./problems/ChecksumDialog";
import { NewLinkDialog } from "./problems/NewLinkDialog";
import { PageDialog } from "./problems/PageDialog";
import { SignInDialog } from "./problems/SignInDialog";
import { TakeOverDialog } from "./problems/TakeOverDialog";
import { SettingsDialog } from "./settings/SettingsDialog";
import { SiteDialog } from "./settings/SiteDialog";
import { closeDialog, type DialogRequest, useDialogs } from "./store/dialogs";
import { CloseDialog } from "./ui/Dialog";
import { GapDialog } from "./video/GapDialog";
import { VideoDialog } from "./video/VideoDialog";

function draw(dialog: DialogRequest): ReactNode {
  switch (dialog.kind) {
    case "add":
      return <AddDialog given={dialog.given} text={dialog.text} />;
    case "cannot-take":
      return <CannotTakeDialog skipped={dialog.skipped} />;
    case "image-or-link":
      return <ImageOrLinkDialog key={dialog.image.url + dialog.link.url} {...dialog} />;
    case "archive":
      return <ArchiveDialog request={dialog.request} onAdded={dialog.onAdded} />;
    case "folder":
      return <FolderDialog details={dialog.details} />;
    case "video":
      return <VideoDialog subject={dialog.subject} />;
    case "gap":
      return <GapDialog download={dialog.download} />;
    case "edit":
      return <EditDialog details={dialog.details} />;
    case "edit-group":
      return <EditGroupDialog group={dialog.group} details={dialog.details} />;
    case "rename":
      return <RenameDialog download={dialog.download} />;
    case "new-link":
      return <NewLinkDialog {...dialog} />;
    case "sign-in":
      return <SignInDialog {...dialog} />;
    case "page":
      return <PageDialog download={dialog.download} />;
    case "take-over":
      return <TakeOverDialog download={dialog.download} problem={dialog.problem} />;
    case "certificate":
      return <CertificateDialog {...dialog} />;
    case "site":
      return <SiteDialog site={dialog.site} reason={dialog.reason} />;
    case "checksum":
      return <ChecksumDialog details={dialog.details} />;
    case "remove":
      return <RemoveDialog downloads={dialog.downloads} ids={dialog.ids} />;
    case "start-over":
      return <StartOverDialog downloads={dialog.downloads} />;
    case "settings":
      return <SettingsDialog page={dialog.page} />;
    case "shortcuts":
      return <ShortcutsDialog />;
  }
}

export function Dialogs(): ReactNode {
  const stack = useDialogs((dialogs) => dialogs.stack);
  return stack.map(({ key, request }) => (
    <CloseDialog key={key} value={() => closeDialog(key)}>
      {draw(request)}
    </CloseDialog>
  ));
}
