import type { Download } from "../../shared/model";

export const download = (fields: Partial<Download>): Download => ({
  id: "0".repeat(16),
  url: "https://a.test/file",
  name: "file",
  dir: "/downloads",
  state: { kind: "queued" },
  size: null,
  doneBytes: 0,
  chunks: [],
  speed: 0,
  connections: 0,
  position: 0,
  createdAt: 0,
  startAt: null,
  contentType: null,
  resumable: true,
  notice: null,
  missing: false,
  member: null,
  tag: null,
  ...fields,
});
