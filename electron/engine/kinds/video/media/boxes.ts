/** A box of an MP4 file (ISO 14496-12 §4.2). Its end may lie beyond the bytes at hand. */
export interface Box {
  type: string;
  start: number;
  body: number;
  end: number;
}

export function boxAt(bytes: Buffer, start: number): Box | undefined {
  if (start + 8 > bytes.length) return undefined;
  const type = bytes.toString("latin1", start + 4, start + 8);
  const size = bytes.readUInt32BE(start);
  const body = start + (size === 1 ? 16 : 8);
  if (!/^[\w ©-]{4}$/.test(type) || body > bytes.length) return undefined;
  const length = size === 1 ? Number(bytes.readBigUInt64BE(start + 8)) : size;
  const end = size === 0 && type === "mdat" ? bytes.length : start + length;
  return end < body ? undefined : { type, start, body, end };
}

/** The whole boxes in a row, at the top level or inside `parent`. */
export function boxesIn(bytes: Buffer, parent?: Pick<Box, "body" | "end">): Box[] {
  const end = parent?.end ?? bytes.length;
  const boxes: Box[] = [];
  let box = boxAt(bytes, parent?.body ?? 0);
  for (; box && box.end <= end; box = boxAt(bytes, box.end)) boxes.push(box);
  return boxes;
}

/** The first box down a path of types. */
export function findBox(bytes: Buffer, path: readonly string[], parent?: Box): Box | undefined {
  const [type, ...rest] = path;
  const box = boxesIn(bytes, parent).find((each) => each.type === type);
  return box && rest.length > 0 ? findBox(bytes, rest, box) : box;
}
