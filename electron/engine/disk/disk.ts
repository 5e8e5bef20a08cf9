import nodeFs, { type BigIntStats } from "node:fs";
import { promisify } from "node:util";

/** Inodes and times are decimal text: NTFS's have more digits than a number holds. */
export interface FileFacts {
  isFile: boolean;
  size: number;
  /** The space that it takes, which is less than its size where it has holes. */
  allocated: number;
  device: number;
  inode: string;
  bornNs: string;
  modifiedNs: string;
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

/** Every way in which the engine touches users' files. */
export interface Disk {
  open(path: string, flags: string | number): Promise<DiskFile>;
  lstat(path: string): Promise<FileFacts>;
  stat(path: string): Promise<FileFacts>;
  statfs(path: string): Promise<{ bavail: number; bsize: number; blocks: number; type: number }>;
  mkdir(path: string, options: { recursive: true }): Promise<unknown>;
  readdir(path: string): Promise<string[]>;
  realpath(path: string): Promise<string>;
  link(from: string, to: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  unlink(path: string): Promise<void>;
  rmdir(path: string): Promise<void>;
  utimes(path: string, accessed: Date, modified: Date): Promise<void>;
}

// Electron's own `fs` takes any path that ends in `.asar` for a folder.
const originalFs: Partial<typeof nodeFs> | undefined = process.getBuiltinModule("original-fs");
const fs = originalFs ? { ...nodeFs, ...originalFs } : nodeFs;

const EXACT = { bigint: true } as const;

const factsOf = (stats: BigIntStats): FileFacts => ({
  isFile: stats.isFile(),
  size: Number(stats.size),
  allocated: Number(stats.blocks) * 512,
  device: Number(stats.dev),
  inode: String(stats.ino),
  bornNs: String(stats.birthtimeNs),
  modifiedNs: String(stats.mtimeNs),
});

const calls = {
  open: promisify(fs.open),
  lstat: promisify(fs.lstat),
  stat: promisify(fs.stat),
  writev: promisify(fs.writev),
  read: promisify(fs.read),
  truncate: promisify(fs.ftruncate),
  datasync: promisify(fs.fdatasync),
  sync: promisify(fs.fsync),
  fstat: promisify(fs.fstat),
  close: promisify(fs.close),
};

/** A `FileHandle` would do, but costs twice as much for each call, which many small files feel. */
class OpenFile implements DiskFile {
  readonly #descriptor: number;
  #underWay = 0;
  #onIdle: (() => void) | undefined;
  #closed: Promise<void> | undefined;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  writev(buffers: Buffer[], position: number): Promise<{ bytesWritten: number }> {
    return this.#call((descriptor) => calls.writev(descriptor, buffers, position));
  }

  read(
    into: Buffer,
    offset: number,
    length: number,
    position: number,
  ): Promise<{ bytesRead: number }> {
    return this.#call((descriptor) => calls.read(descriptor, into, offset, length, position));
  }

  truncate(length: number): Promise<void> {
    return this.#call((descriptor) => calls.truncate(descriptor, length));
  }

  datasync(): Promise<void> {
    return this.#call(calls.datasync);
  }

  sync(): Promise<void> {
    return this.#call(calls.sync);
  }

  stat(): Promise<FileFacts> {
    return this.#call((descriptor) => calls.fstat(descriptor, EXACT)).then(factsOf);
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#closeWhenIdle());
  }

  async #closeWhenIdle(): Promise<void> {
    if (this.#underWay > 0) await new Promise<void>((resolve) => (this.#onIdle = resolve));
    await calls.close(this.#descriptor);
  }

  /** The system hands a closed descriptor's number to the next file, so no call may outlive it. */
  async #call<Result>(call: (descriptor: number) => Promise<Result>): Promise<Result> {
    if (this.#closed) throw new Error("The file is closed.");
    this.#underWay++;
    try {
      return await call(this.#descriptor);
    } finally {
      if (--this.#underWay === 0) this.#onIdle?.();
    }
  }
}

export const realDisk: Disk = {
  open: async (path, flags) => new OpenFile(await calls.open(path, flags)),
  lstat: (path) => calls.lstat(path, EXACT).then(factsOf),
  stat: (path) => calls.stat(path, EXACT).then(factsOf),
  readdir: promisify(fs.readdir),
  realpath: promisify(fs.realpath.native),
  statfs: promisify(fs.statfs),
  mkdir: promisify(fs.mkdir),
  link: promisify(fs.link),
  rename: promisify(fs.rename),
  unlink: promisify(fs.unlink),
  rmdir: promisify(fs.rmdir),
  utimes: promisify(fs.utimes),
};
