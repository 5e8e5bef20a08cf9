import { create } from "zustand";
import { messageOf } from "../../shared/problems";
import { SECOND } from "../../shared/units";

export interface Toast {
  text: string;
  isError?: boolean;
  action?: { label: string; run: () => void };
}

interface MessagesState {
  /** These pass by themselves. */
  toasts: readonly (Toast & { key: number })[];
  /** These stay until they are dismissed. */
  notices: readonly string[];
}

export const useMessages = create<MessagesState>(() => ({ toasts: [], notices: [] }));

const MAX_TOASTS = 3;
let lastKey = 0;

export const dismissToast = (key: number): void =>
  useMessages.setState(({ toasts }) => ({ toasts: toasts.filter((toast) => toast.key !== key) }));

export function showToast(toast: Toast, lasts = 4 * SECOND): void {
  const key = ++lastKey;
  useMessages.setState(({ toasts }) => ({
    toasts: [...toasts, { ...toast, key }].slice(-MAX_TOASTS),
  }));
  setTimeout(() => dismissToast(key), lasts);
}

/** Tells the user if `work` fails. */
export function attempt(work: Promise<unknown>): void {
  work.catch((error: unknown) => showToast({ text: messageOf(error), isError: true }, 12 * SECOND));
}

export const addNotice = (text: string): void =>
  useMessages.setState(({ notices }) => ({ notices: [...new Set([...notices, text])] }));

export const dismissNotice = (text: string): void =>
  useMessages.setState(({ notices }) => ({ notices: notices.filter((other) => other !== text) }));
