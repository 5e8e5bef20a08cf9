import { promises as nodeFs } from "node:fs";

export interface FileFacts {
  size: number;
  ino: number;
  dev: number;
}

export interface DiskFile {
  writev(buffers: Buffer[], position: number): Promise<{ bytesWritten: number }>;
  read(
    into: Buffer,
    offset: number,
    length: number,
    position: number,
  ): Promise<{ bytesRead: number }>;
  truncate(length: number): Promise<void>;
  datasync(): Promise<void>;
  sync(): Promise<void>;
  stat(): Promise<FileFacts>;
  close(): Promise<void>;
}

/** Every way in which the engine touches users' files; `fs.promises` is one. */
export interface Disk {
  open(path: string, flags: string | number): Promise<DiskFile>;
  lstat(path: string): Promise<FileFacts>;
  stat(path: string): Promise<FileFacts>;
  statfs(path: string): Promise<{ bavail: number; bsize: number; blocks: number }>;
  mkdir(path: string, options: { recursive: true }): Promise<unknown>;
  link(from: string, to: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  unlink(path: string): Promise<void>;
}

// Electron's own `fs` takes any path that ends in `.asar` for a folder.
const originalFs: { promises?: Disk } | undefined = process.getBuiltinModule("original-fs");

export const realDisk: Disk = originalFs?.promises ?? nodeFs;
