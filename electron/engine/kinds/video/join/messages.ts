import { SluiceError, messageOf } from "../../../../../shared/problems";
import type { Joined, Piece } from "./model";

export type ToWorker =
  | { type: "piece"; track: number; piece: Piece }
  | { type: "end"; track: number };

export type FromWorker =
  | { type: "progress"; bytes: number }
  | { type: "joined"; joined: Joined }
  | { type: "failed"; failure: Failure };

/** An error as data, since only its message would survive the way between threads. */
export interface Failure {
  message: string;
  system?: { code: string; syscall: string; path?: string };
}

export const cannotJoin = (message: string): SluiceError => new SluiceError("cannot-join", message);

export function toFailure(error: unknown): Failure {
  const message = messageOf(error);
  if (error instanceof SluiceError) return { message };
  const { code, syscall, path }: Partial<NodeJS.ErrnoException> =
    error instanceof Error ? error : {};
  if (code && syscall) return { message, system: { code, syscall, path } };
  return { message: `The video's parts could not be joined. They may be damaged. (${message})` };
}

export const toError = ({ message, system }: Failure): Error =>
  system ? Object.assign(new Error(message), system) : cannotJoin(message);
