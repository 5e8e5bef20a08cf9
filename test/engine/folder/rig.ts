import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { AddRequest } from "../../../shared/request";
import { Rig, scratch, until } from "../../support/engine";
import { startNginx } from "../../support/nginx";
import { plant } from "../../support/tree";

export async function site(tree: Record<string, string | Buffer>, directives = "") {
  const root = scratch();
  const pub = join(root, "pub");
  plant(pub, tree);
  const nginx = await startNginx({ root, directives: `autoindex on; ${directives}` });
  onTestFinished(() => nginx.stop());
  return { pub, nginx, url: `${nginx.url}/pub/`, rig: await Rig.start() };
}

export const settled = (rig: Rig) =>
  until(() => rig.engine.list().every(({ state }) => /done|failed|needs-you/.test(state.kind)));

export async function walk(rig: Rig, url: string, request: Partial<AddRequest> = {}) {
  const id = await rig.add(url, { folder: {}, ...request });
  await settled(rig);
  return rig.get(id);
}

export const named = (rig: Rig, name: string) =>
  rig.engine.list().find((download) => download.name === name)!;
export const index = (...hrefs: string[]) =>
  `<title>Index of /</title>${hrefs.map((href) => `<a href="${href}">${href}</a>`).join("")}`;
