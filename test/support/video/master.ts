import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { cutHls } from "./clips";

/** Writes `master.m3u8`: pictures of 64 and 128 lines, English and German sound, and English subtitles. */
export async function publishMaster(folder: string, clips: { small: string; large: string }) {
  for (const [name, clip, args] of [
    ["small", clips.small, "-an"],
    ["large", clips.large, "-an"],
    ["en", clips.large, "-vn"],
    ["de", clips.small, "-vn"],
  ] as const)
    await cutHls(
      clip,
      join(folder, name),
      `${args} -copyts -avoid_negative_ts disabled -output_ts_offset 10`,
    );
  const media = (type: string, name: string, language: string, more: string) =>
    `#EXT-X-MEDIA:TYPE=${type},GROUP-ID="g",NAME="${name}",LANGUAGE="${language}",${more}`;
  const variant = (rate: number, size: string, name: string) =>
    `#EXT-X-STREAM-INF:BANDWIDTH=${rate},RESOLUTION=${size},AUDIO="g",SUBTITLES="g"\n${name}/index.m3u8`;
  const files = {
    "master.m3u8": [
      "#EXTM3U",
      media("AUDIO", "Deutsch", "de", 'URI="de/index.m3u8"'),
      media("AUDIO", "English", "en-GB", 'DEFAULT=YES,URI="en/index.m3u8"'),
      media("SUBTITLES", "English", "en", 'URI="text.m3u8"'),
      variant(150_000, "96x64", "small"),
      variant(400_000, "192x128", "large"),
    ],
    "text.m3u8": ["#EXTM3U", "#EXT-X-TARGETDURATION:4", "#EXTINF:4,", "text.vtt", "#EXT-X-ENDLIST"],
    "text.vtt": ["WEBVTT", "", "00:01.000 --> 00:02.000", "Hello"],
  };
  for (const [name, lines] of Object.entries(files))
    writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  return folder;
}
