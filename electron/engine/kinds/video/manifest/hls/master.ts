import { badManifest, cutShort } from "../errors";
import { MAX_RENDITIONS, checkLimit } from "../limits";
import { linkResolver } from "../links";
import type { Manifest, Rendition } from "../model";
import { codecsIn, idMaker, kindOfCodec, positive } from "../values";
import { drmOf, keyOf, type Key } from "./keys";
import { Variables, attributesOf, checkHeader, playlistLines, type Attributes } from "./lines";

interface Variant {
  attributes: Attributes;
  uri: string;
}

interface Tags {
  variants: Variant[];
  media: Attributes[];
  sessionKeys: Key[];
  title?: string;
}

type Described = Omit<Rendition, "id" | "source">;

export const isMaster = (text: string): boolean =>
  /^[^\S\n]*#EXT-X-(?:I-FRAME-|IMAGE-)?STREAM-INF/m.test(text) ||
  (/^[^\S\n]*#EXT-X-MEDIA *:/m.test(text) && !text.includes("#EXTINF"));

function tagsOf(text: string, variables: Variables): Tags {
  const tags: Tags = { variants: [], media: [], sessionKeys: [] };
  let pending: Attributes | undefined;
  for (const { tag, value } of playlistLines(text, variables)) {
    if (tag === "EXT-X-STREAM-INF") pending = attributesOf(value);
    else if (tag === "EXT-X-MEDIA") tags.media.push(attributesOf(value));
    else if (tag === "EXT-X-SESSION-KEY") tags.sessionKeys.push(keyOf(attributesOf(value)));
    else if (tag === "EXT-X-SESSION-DATA") {
      const data = attributesOf(value);
      if (data.get("DATA-ID")?.endsWith(".title")) tags.title ??= data.get("VALUE");
    } else if (tag === undefined && pending) {
      tags.variants.push({ attributes: pending, uri: value });
      pending = undefined;
    }
    checkLimit(tags.variants.length + tags.media.length, MAX_RENDITIONS, "renditions");
    checkLimit(tags.sessionKeys.length, MAX_RENDITIONS, "session keys");
  }
  if (pending) throw cutShort();
  return tags;
}

/** RFC 8216, 4.3.4.2. */
function describeVariant(attributes: Attributes): Described {
  const codecs = attributes.get("CODECS") || undefined;
  const height = positive(attributes.get("RESOLUTION")?.split(/x/i, 2)[1]);
  const kinds = codecsIn(codecs).map(kindOfCodec);
  const isSoundOnly =
    !height &&
    kinds.includes("audio") &&
    kinds.every((kind) => kind === "audio" || kind === "subtitles");
  return {
    kind: isSoundOnly ? "audio" : "video",
    height,
    frameRate: positive(attributes.get("FRAME-RATE")),
    bandwidth:
      positive(attributes.get("AVERAGE-BANDWIDTH")) ?? positive(attributes.get("BANDWIDTH")),
    codecs,
    audioGroup: attributes.get("AUDIO"),
    subtitleGroup: attributes.get("SUBTITLES"),
  };
}

/** Only the variants that use a group say what its audio is. */
function audioCodecs(variants: Described[]): Map<string | undefined, string> {
  const byGroup = new Map<string | undefined, string>();
  for (const { audioGroup, codecs } of variants) {
    const [codec, other] = codecsIn(codecs).filter((each) => kindOfCodec(each) === "audio");
    if (codec && !other) byGroup.set(audioGroup, codec);
  }
  return byGroup;
}

/** RFC 8216, 4.3.4.1. Closed captions lie in the video, and other camera angles are left out. */
function describeMedia(attributes: Attributes): Described | undefined {
  const type = attributes.get("TYPE")?.toUpperCase();
  if (type !== "AUDIO" && !(type === "SUBTITLES" && attributes.get("URI"))) return undefined;
  return {
    kind: type === "AUDIO" ? "audio" : "subtitles",
    language: attributes.get("LANGUAGE") || undefined,
    label: attributes.get("NAME") || undefined,
    isDefault: attributes.get("DEFAULT")?.toUpperCase() === "YES",
    group: attributes.get("GROUP-ID"),
  };
}

export function readMaster(text: string, base: string): Manifest {
  checkHeader(text);
  const variables = new Variables(base);
  const { variants, media, sessionKeys, title } = tagsOf(text, variables);
  const resolve = linkResolver();
  const makeId = idMaker();
  const drm = drmOf(sessionKeys);
  const renditions = variants.map(({ attributes, uri }): Rendition => {
    const variant = describeVariant(attributes);
    const { kind, height, codecs, audioGroup } = variant;
    const id = makeId(kind, height, attributes.get("BANDWIDTH"), codecs, audioGroup);
    return { id, ...variant, drm, source: resolve(uri, base) };
  });
  const codecs = audioCodecs(renditions);
  for (const attributes of media) {
    const described = describeMedia(attributes);
    if (!described) continue;
    const { kind, group, language, label } = described;
    const uri = attributes.get("URI");
    renditions.push({
      id: makeId(kind, group, language, label),
      ...described,
      ...(kind === "audio" && { codecs: codecs.get(group), drm }),
      source: uri ? resolve(uri, base) : null,
    });
  }
  if (!renditions.some(({ kind, source }) => source && kind !== "subtitles")) {
    throw badManifest("The master playlist lists no video or audio.");
  }
  return { format: "HLS", title, renditions, variables: variables.values };
}
