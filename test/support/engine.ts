import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { openEngine } from "../../electron/engine";
import type { Engine, EngineOptions } from "../../electron/engine/api";
import type { Download, StateKind } from "../../shared/model";
import type { AddRequest } from "../../shared/request";
import { type Behaviour, type Served, bytesOf, startOrigin } from "./origin";

/** A worker cannot load TypeScript, so the built one joins videos. */
export const JOIN_WORKER = join(import.meta.dirname, "../../dist/cli/join-worker.cjs");

export const until = <Value>(holds: () => Value) =>
  vi.waitUntil(holds, { timeout: 45_000, interval: 5 });

export const sha256 = (bytes: Buffer) => createHash("sha256").update(bytes).digest("hex");

/** A folder that is deleted after the test. */
export function scratch(parent = tmpdir()) {
  const dir = mkdtempSync(join(parent, "sluice-test-"));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** An origin that is closed after the test. */
export async function serving(behaviour: Behaviour, port?: number) {
  const origin = await startOrigin(behaviour, port);
  onTestFinished(() => origin.close());
  return origin;
}

/** A real engine on folders of its own, which is closed after the test. */
export class Rig {
  engine!: Engine;
  readonly root = scratch();
  readonly dir = join(this.root, "downloads");
  readonly storeFile = join(this.root, "data", "queue.db");

  private constructor(readonly options: Partial<EngineOptions>) {
    mkdirSync(this.dir);
    onTestFinished(() => this.engine?.close());
  }

  static async start(options: Partial<EngineOptions> = {}) {
    const rig = new Rig(options);
    await rig.open();
    return rig;
  }

  async open(options: Partial<EngineOptions> = {}) {
    const { storeFile, dir: defaultDownloadDir } = this;
    const systemProxy = async () => null;
    this.engine = await openEngine({
      storeFile,
      defaultDownloadDir,
      systemProxy,
      joinWorker: JOIN_WORKER,
      ...this.options,
      ...options,
    });
  }

  async restart(meanwhile?: () => unknown) {
    await this.engine.close();
    await meanwhile?.();
    await this.open();
  }

  async add(url: string, request: Partial<AddRequest> = {}) {
    const [download] = await this.engine.add([{ url, ...request }]);
    return download!.id;
  }

  get(id: string) {
    return this.engine.get(id)!;
  }

  history(id: string) {
    return this.engine
      .details(id)
      .history.map(({ text }) => text)
      .join("\n");
  }

  files(dir = this.dir) {
    return readdirSync(dir).toSorted();
  }

  get partFile() {
    return join(
      this.dir,
      this.files().find((name) => name.endsWith(".part"))!,
    );
  }

  async reaches(id: string, ...kinds: StateKind[]) {
    await until(() => kinds.includes(this.get(id).state.kind));
    return this.get(id);
  }

  holds(id: string, bytes: number) {
    return until(() => this.get(id).doneBytes >= bytes);
  }

  ends(id: string) {
    return this.reaches(id, "done", "failed", "needs-you");
  }

  /** Waits for the end, which must be a file with these bytes. */
  async delivers(id: string, file: Served): Promise<Download> {
    const download = await this.ends(id);
    expect(download.state, this.history(id)).toMatchObject({ kind: "done" });
    expect(sha256(readFileSync(join(download.dir, download.name)))).toBe(sha256(bytesOf(file)));
    return download;
  }

  /** Waits until the download is stopped by a problem, and returns that. */
  async problem(id: string) {
    const { state } = await this.reaches(id, "waiting", "needs-you", "failed", "done");
    if (!("problem" in state)) throw new Error("The download finished.");
    return { kind: state.kind, ...state.problem };
  }
}
