import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";

export const LONG_AGO = new Date("2020-05-06T07:08:09Z");

/** Names that trip up escaping. A path that ends in a slash is an empty folder. */
export const AWKWARD_TREE: Record<string, string | Buffer> = {
  "plain.txt": "plain",
  "with space.txt": "space",
  "100%.txt": "percent",
  "a%20b.txt": "an escape that is none",
  "#1 & more;.txt": "hash",
  "-dash [1].txt": "dash",
  "é à ñ 日本.txt": "accents",
  "e\u0301 apart.txt": "an accent of its own",
  empty: "",
  "page.html":
    '<html><meta http-equiv="refresh" content="0;url=plain.txt"><a href="gone.txt">x</a>',
  "layout.tpl": "<!doctype html><html><title>{{title}}</title>",
  "list.meta4": "no Metalink",
  "play.m3u8": "#EXTM3U\n#EXT-X-VERSION:3\n",
  "sub dir/été #2/50% off/deep.bin": Buffer.alloc(700_000, "deep"),
  "sub dir/plain.txt": "another plain",
  "nothing/": "",
};

export function plant(root: string, tree: Record<string, string | Buffer>, date = LONG_AGO) {
  for (const [path, content] of Object.entries(tree)) {
    const file = join(root, path);
    mkdirSync(path.endsWith("/") ? file : dirname(file), { recursive: true });
    if (path.endsWith("/")) continue;
    writeFileSync(file, content);
    utimesSync(file, date, date);
  }
}

/** Each file's hash, and each folder, by path. */
export const treeAt = (root: string) =>
  Object.fromEntries(
    readdirSync(root, { recursive: true, withFileTypes: true }).map((entry) => {
      const path = join(entry.parentPath, entry.name);
      return [
        relative(root, path).replaceAll(sep, "/"),
        entry.isDirectory()
          ? "folder"
          : createHash("sha256").update(readFileSync(path)).digest("hex"),
      ];
    }),
  );

export const filesAt = (root: string) =>
  Object.entries(treeAt(root))
    .filter(([, hash]) => hash !== "folder")
    .map(([path]) => path)
    .toSorted();
