import { drmName } from "../drm";
import { MAX_RENDITIONS, MAX_REPRESENTATIONS, checkLimit } from "../limits";
import { linkResolver } from "../links";
import type { Rendition } from "../model";
import { codecsIn, idMaker, kindOfCodec, positive } from "../values";
import type { Period } from "./periods";
import { childOf, childrenOf, inherited, type Element } from "./xml";

export interface Representation {
  traits: Omit<Rendition, "source">;
  role?: string;
  period: Period;
  /** Its own element, its adaptation set's and its period's. */
  levels: Element[];
  /** What its BaseURLs come to, if it has any. */
  baseUrl?: string;
}

const schemesOf = (parent: Element, name: string): string[] =>
  childrenOf(parent, name).map(({ attributes }) => attributes.get("schemeiduri") ?? "");

const isForSeeking = (element: Element): boolean =>
  schemesOf(element, "essentialproperty").some((scheme) => /trickmode|thumbnail/i.test(scheme));

/** ISO 23009-1, 5.8.4.1. Whatever the scheme, the media cannot be played as it comes. */
function protectionOf(element: Element): string[] {
  const schemes = schemesOf(element, "contentprotection");
  return schemes.slice(0, 32).map((scheme) => scheme.slice(0, 100));
}

function drmOf(schemes: string[]): string | undefined {
  if (schemes.length === 0) return undefined;
  const has = (part: string): boolean => schemes.some((scheme) => scheme.includes(part));
  if (has(":dash:sea:")) return drmName(schemes) ?? "DASH segment encryption";
  return drmName(schemes) ?? (has("mp4protection") ? "CENC" : "an unknown system");
}

/** Every representation of a set reads the set's attributes again, so their length is bounded. */
const traitOf = (levels: Element[], name: string): string | undefined =>
  inherited(levels, name)?.slice(0, 200);

function kindOf(levels: Element[]): Rendition["kind"] | undefined {
  const mimeType = traitOf(levels, "mimetype")?.toLowerCase() ?? "";
  const types = [traitOf(levels, "contenttype"), mimeType.split("/", 1)[0]];
  const kinds = codecsIn(traitOf(levels, "codecs")).map(kindOfCodec);
  if (types.includes("image")) return undefined;
  if (kinds.includes("video")) return "video";
  if (kinds.length > 0 && kinds.every((kind) => kind === "audio")) return "audio";
  if (types.includes("text") || kinds.includes("subtitles") || /ttml|subrip/.test(mimeType)) {
    return "subtitles";
  }
  if (types.includes("audio")) return "audio";
  return types.includes("video") || traitOf(levels, "height") ? "video" : undefined;
}

function frameRateOf(text = ""): number | undefined {
  const [frames, seconds = "1"] = text.split("/", 2);
  return positive((Number(frames) / Number(seconds)).toFixed(3));
}

function traitsOf(levels: Element[]): Omit<Rendition, "id" | "kind" | "source"> {
  const label = levels.map((level) => childOf(level, "label")?.text).find(Boolean);
  const language = traitOf(levels, "lang");
  return {
    height: positive(traitOf(levels, "height")),
    frameRate: frameRateOf(traitOf(levels, "framerate")),
    bandwidth: positive(traitOf(levels, "bandwidth")),
    codecs: traitOf(levels, "codecs"),
    language: language === "und" ? undefined : language,
    label: label?.slice(0, 200) ?? traitOf(levels, "label"),
  };
}

/** The video, audio and text of each period. Trick modes and thumbnails are left out. */
export function representationsOf(
  mpd: Element,
  periods: Period[],
  base: string,
): Representation[][] {
  const resolve = linkResolver();
  // Further BaseURLs of one element are mirrors (ISO 23009-1, 5.6.5).
  const baseUrlOf = (element: Element, outer?: string): string | undefined => {
    const reference = childOf(element, "baseurl")?.text;
    return reference ? resolve(reference, outer ?? base) : outer;
  };
  const mpdUrl = baseUrlOf(mpd);
  let total = 0;
  return periods.map((period) => {
    const periodUrl = baseUrlOf(period.element, mpdUrl);
    const makeId = idMaker();
    const found: Representation[] = [];
    for (const set of childrenOf(period.element, "adaptationset")) {
      if (isForSeeking(set)) continue;
      const setUrl = baseUrlOf(set, periodUrl);
      const setProtection = protectionOf(set);
      const roles = childrenOf(set, "role").map((each) => traitOf([each], "value"));
      const role = roles.find((each) => each !== "main");
      const isDefault = roles.includes("main");
      for (const element of childrenOf(set, "representation")) {
        checkLimit(++total, MAX_REPRESENTATIONS, "representations");
        const kind = kindOf([element, set]);
        if (!kind || isForSeeking(element)) continue;
        const traits = traitsOf([element, set]);
        // Not the bandwidth, which live encoders revise as they go.
        const id = makeId(kind, traits.height, traits.language, role, traitOf([element], "id"));
        const drm = drmOf([...setProtection, ...protectionOf(element)]);
        found.push({
          traits: { id, kind, ...traits, isDefault, drm },
          role,
          period,
          levels: [element, set, period.element],
          baseUrl: baseUrlOf(element, setUrl),
        });
        checkLimit(found.length, MAX_RENDITIONS, "renditions");
      }
    }
    return found;
  });
}
