import { expect, test } from "vitest";
import { idsFor } from "../../renderer/commands/command";
import { describeGroup } from "../../renderer/groups/describe-group";
import { foldersWithin } from "../../renderer/store/group-totals";
import { applyDelta, applySnapshot, useQueue } from "../../renderer/store/queue";
import { setView, useView } from "../../renderer/store/view";
import type { Download, Group } from "../../shared/model";
import { download } from "./download";

const ACTIVITY = { running: 0, pending: 0, paused: 0, stuck: 0, speed: 0, fraction: null };
const group: Group = { id: "g", kind: "batch", url: "", name: "set" };
const member = (id: string, fields: Partial<Download> = {}) =>
  download({ id, name: id, group, ...fields });
const totals = () => useQueue.getState().groups.get("g")!;
const rowIds = () => useView.getState().rows.map(({ id }) => id);

function show(downloads: Download[], search = "") {
  applySnapshot(downloads, ACTIVITY);
  setView({ search });
}

test("progress changes a group's totals without arranging the list again", () => {
  const running = member("a", { state: { kind: "active" }, size: 400 });
  show([running, member("b")]);
  const { rows } = useView.getState();
  applyDelta({ changed: [{ ...running, doneBytes: 100, speed: 70 }], removed: [] }, ACTIVITY);
  expect(useView.getState().rows).toBe(rows);
  expect(describeGroup(totals(), totals().speed, null)).toBe(
    "100 B of about 800 B · 70 B/s · 10 sec",
  );
  applyDelta({ changed: [], removed: ["a"] }, ACTIVITY);
  expect(totals()).toMatchObject({ files: 1, size: 0, unsized: 1, doneBytes: 0, speed: 0 });
});

test("one file is an ordinary row unless it is a folder's, and a walk is never a row", () => {
  show([member("a")]);
  expect(rowIds()).toEqual(["a"]);
  const folder = { group: { ...group, kind: "folder" }, state: { kind: "done", at: 1 } } as const;
  const walk = member("pub", { ...folder, walk: { listedFolders: 1, freshFiles: 1 } });
  show([walk, member("a", folder)]);
  expect(rowIds()).toEqual(["g", "a"]);
  expect(useView.getState().counts.get("done")).toBe(1);
});

test("a file's path starts at the folder that all of its group lie in, on Windows too", () => {
  const files = ["C:\\dl\\set\\a\\b", "C:\\dl\\set\\ab", "C:\\dl\\set"].map((dir) =>
    member(dir, { dir }),
  );
  show(files);
  expect(files.map((file) => foldersWithin(file, totals()))).toEqual(["a/b", "ab", ""]);
});

test("a group's id is sent only where it reaches nothing hidden, and nothing to leave alone", () => {
  const problem = { code: "form-sent", message: "It was sent." } as const;
  const resume = {
    label: "Resume",
    icon: undefined as never,
    appliesTo: ({ state }: Download) => state.kind === "paused",
    spares: ({ state }: Download) => state.kind === "queued",
    run() {},
  };
  const ids = () => idsFor(resume, [...useView.getState().groups.values()]);
  const paused = member("xx", { state: { kind: "paused" } });
  show([paused, member("b")]);
  expect(ids()).toEqual(["g"]);
  show([paused, member("b")], "xx");
  expect(ids()).toEqual(["xx"]);
  show([paused, member("b", { state: { kind: "needs-you", problem } })]);
  expect(ids()).toEqual(["xx"]);
});
