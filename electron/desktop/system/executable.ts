import { extensionOf } from "../../../shared/categories";

/** What some system runs or installs when it is opened. */
const EXECUTABLE = new Set(
  `exe com scr pif bat cmd msi msp msix msixbundle appx appxbundle appinstaller application appref-ms
   ps1 psm1 vb vbs vbe js jse wsf wsh hta cpl msc reg inf lnk url scf chm gadget diagcab xll
   app dmg pkg mpkg command tool terminal workflow scpt applescript mobileconfig fileloc inetloc
   sh bash zsh csh ksh run bin appimage deb rpm flatpak flatpakref snap desktop
   jar jnlp apk py pyw pyz pl rb`.split(/\s+/),
);

/** A file with no extension counts: the system would choose what to do by its content. */
export function mayRunCode(name: string): boolean {
  const extension = extensionOf(name);
  return extension === "" || EXECUTABLE.has(extension);
}
