export type SavingSwitch = "keepFolders" | "skipExisting" | "remoteTime";

/** Each is a setting, and can be set otherwise for the links that are being added. */
export const SAVING_SWITCHES: readonly { name: SavingSwitch; label: string; hint: string }[] = [
  {
    name: "keepFolders",
    label: "Keep the link's folders",
    hint: "example.org/maps/2026/coast.png is saved in maps/2026.",
  },
  {
    name: "skipExisting",
    label: "Skip files that are already there",
    hint: "When the folder has a file of that name, and it matches.",
  },
  {
    name: "remoteTime",
    label: "Keep the server's date",
    hint: "A file is dated when it last changed, not when it arrived.",
  },
];
