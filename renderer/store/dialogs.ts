import { create } from "zustand";
import type { FoundLinks, SkippedLink } from "../../shared/ipc";
import type { Download, DownloadDetails, Group } from "../../shared/model";
import type { Problem } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import type { VideoOffer } from "../../shared/video";

/** A link that is being added, or a video in the list, whose choices may have been read already. */
export type VideoSubject =
  | { request: AddRequest; onAdded: () => void }
  | { download: Download; offer?: VideoOffer };

export type SettingsPage = "general" | "speed" | "categories" | "network" | "sites" | "browser";

export type DialogRequest =
  | { kind: "add"; given?: FoundLinks; text?: string }
  | { kind: "cannot-take"; skipped: SkippedLink[] }
  | {
      kind: "image-or-link";
      image: AddRequest;
      link: AddRequest;
      onChosen: (chosen: AddRequest[]) => void;
    }
  | { kind: "archive"; request: AddRequest; onAdded?: () => void }
  | { kind: "video"; subject: VideoSubject }
  | { kind: "edit" | "folder" | "checksum"; details: DownloadDetails }
  | { kind: "edit-group"; group: Group; details: DownloadDetails }
  | { kind: "rename" | "page" | "gap"; download: Download }
  | { kind: "new-link"; download: Download; text?: string; problem?: Problem }
  | { kind: "sign-in"; download: Download; problem: Problem; username: string | null }
  | { kind: "take-over"; download: Download; problem: Problem }
  | {
      kind: "certificate";
      origin: string;
      fingerprint: string;
      reason: string;
      onTrusted?: () => void;
    }
  | { kind: "site"; site?: string; reason?: string }
  | { kind: "remove"; downloads: Download[]; ids: string[] }
  | { kind: "start-over"; downloads: Download[] }
  | { kind: "settings"; page: SettingsPage }
  | { kind: "shortcuts" };

interface DialogsState {
  /** A stack, so that links that arrive from outside never throw away a half-filled form. */
  stack: readonly { key: number; request: DialogRequest }[];
}

export const useDialogs = create<DialogsState>(() => ({ stack: [] }));

let lastKey = 0;

export const openDialog = (request: DialogRequest): void =>
  useDialogs.setState(({ stack }) => ({ stack: [...stack, { key: ++lastKey, request }] }));

/** Takes the place of any other dialog of its kind, so that a run of drops leaves one to close. */
export const replaceDialog = (request: DialogRequest): void =>
  useDialogs.setState(({ stack }) => {
    const top = stack.at(-1);
    // One that is in view stays mounted, and keeps its focus.
    const key = top?.request.kind === request.kind ? top.key : ++lastKey;
    const others = stack.filter((dialog) => dialog.request.kind !== request.kind);
    return { stack: [...others, { key, request }] };
  });

export const closeDialog = (key: number): void =>
  useDialogs.setState(({ stack }) => ({ stack: stack.filter((dialog) => dialog.key !== key) }));

export const isDialogOpen = (): boolean => useDialogs.getState().stack.length > 0;
