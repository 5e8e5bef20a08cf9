/** Subtitles are UTF-8 (RFC 8216 §3.5). The decoder drops a byte order mark. */
export const textOf = (bytes: Buffer): string => new TextDecoder().decode(bytes);

export function subtitleFormatOf(bytes: Buffer): "webvtt" | "ttml" | undefined {
  const start = textOf(bytes.subarray(0, 4096)).trimStart();
  // Where an init segment holds the header, the segments begin with a cue.
  if (/^(WEBVTT(\s|$)|(.*\r?\n)?[\d:]+[.,]\d+[ \t]+-->)/.test(start)) return "webvtt";
  const root = /<([a-z][\w:]*)/i.exec(start.replace(/<!--[^]*?-->/g, ""))?.[1] ?? "";
  return start.startsWith("<") && /^(\w+:)?tt$/.test(root) ? "ttml" : undefined;
}
