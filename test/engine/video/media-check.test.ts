import { createCipheriv } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { mediaIn } from "../../../electron/engine/kinds/video/media/check";
import { box, packedAudio } from "../../support/video/bytes";
import { ffmpeg } from "../../support/video/clips";
import type { Segment } from "../../support/video/joining";
import { openStudio } from "../../support/video/studio";

const { folder, clip, hls, dash } = openStudio();

const FORMS: Record<string, () => Promise<Segment[]>> = {
  TS: async () => hls(await clip()),
  fMP4: async () => hls(await clip(), "-hls_segment_type fmp4"),
  WebM: async () =>
    (await dash(await clip({ video: "vp9", audio: false }, "webm"), "-dash_segment_type webm"))[0],
  ADTS: async () => packedAudio(readFileSync(await clip({ video: false }, "aac")), 10),
  "AC-3": async () => packedAudio(readFileSync(await clip({ video: false, audio: "ac3" }, "ac3"))),
};

let madeImages: Promise<Buffer[]> | undefined;
async function makeImages(): Promise<Buffer[]> {
  const paths = ["png", "jpg", "gif", "bmp"].map((extension) => join(folder, `image.${extension}`));
  await ffmpeg(
    "-f lavfi -i testsrc2=s=64x64",
    paths.flatMap((path) => ["-frames:v", "1", path]),
  );
  return paths.map((path) => readFileSync(path));
}
const images = (): Promise<Buffer[]> => (madeImages ??= makeImages());

const scrambled = (bytes: Buffer, key: number): Buffer =>
  createCipheriv("aes-128-ctr", Buffer.from(String(key).padStart(16)), Buffer.alloc(16)).update(
    bytes,
  );

/** Comparing buffers with `toEqual` is slow. */
const verdict = (got: Buffer | string, wanted: Buffer): string =>
  typeof got === "string" ? got : got.equals(wanted) ? "whole" : "other bytes";

describe.each(Object.entries(FORMS))("%s", (_, segmentsOf) => {
  const first = async (): Promise<Buffer> => (await segmentsOf())[0]?.bytes ?? Buffer.alloc(0);

  test("is taken whole, and refused when cut short", async () => {
    for (const { bytes, init } of await segmentsOf()) {
      expect(verdict(mediaIn(bytes, "segment"), bytes)).toBe("whole");
      for (const lost of [1, 101])
        expect(mediaIn(bytes.subarray(0, -lost), "segment")).toBe("is cut short");
      expect(mediaIn(bytes.subarray(0, -1), "file-start")).toHaveLength(bytes.length - 1);
      if (!init) continue;
      expect(verdict(mediaIn(init, "init"), init)).toBe("whole");
      expect(mediaIn(init.subarray(0, -1), "init")).toBe("is cut short");
      expect(mediaIn(init, "segment")).toBe("is cut short");
    }
  });

  test("is found behind an image, with padding or a trailer", async () => {
    const bytes = await first();
    for (const image of await images()) {
      const disguises = [
        [image, bytes],
        [image.subarray(0, 8), Buffer.alloc(180, 0xff), bytes],
        [image.subarray(0, 30), bytes, image.subarray(-12)],
      ];
      for (const parts of disguises)
        expect(verdict(mediaIn(Buffer.concat(parts), "segment"), bytes)).toBe("whole");
      expect(mediaIn(Buffer.concat([image, bytes.subarray(0, -50)]), "segment")).toBe(
        "is cut short",
      );
    }
  });

  test("is refused after a wrong key, or with a page after it", async () => {
    const bytes = await first();
    for (let key = 0; key < 300; key++)
      expect(mediaIn(scrambled(bytes, key), "segment")).toBeTypeOf("string");
    expect(
      mediaIn(Buffer.concat([bytes, Buffer.from("<html>Timed out</html>")]), "segment"),
    ).toBeTypeOf("string");
  });

  test("never throws, whatever is changed in it", async () => {
    const bytes = await first();
    const role = fc.constantFrom(...(["segment", "init", "subtitles", "file-start"] as const));
    fc.assert(
      fc.property(
        fc.nat(300),
        fc.nat(40),
        fc.uint8Array({ maxLength: 9 }),
        role,
        (length, at, noise, given) => {
          mediaIn(
            Buffer.concat([
              bytes.subarray(0, at),
              noise,
              bytes.subarray(at + noise.length, length),
            ]),
            given,
          );
        },
      ),
      { numRuns: 300 },
    );
  });
});

test("says what a reply is instead", async () => {
  const reasonFor = (text: string): Buffer | string => mediaIn(Buffer.from(text), "segment");
  expect(reasonFor("")).toBe("is empty");
  expect(reasonFor("\n<!DOCTYPE html><title>403</title>")).toBe("is a web page");
  expect(reasonFor('{"error":"expired"}')).toBe("is a message in JSON");
  for (const text of ["Gone", "Gateway Timeout".padEnd(188), "Not free", "The free trial is over"])
    for (const role of ["segment", "file-start"] as const)
      expect(mediaIn(Buffer.from(text), role)).toBe("is no media");
  for (const image of await images()) expect(mediaIn(image, "segment")).toBe("is an image");
});

test("a fragment needs its data", () => {
  expect(mediaIn(Buffer.concat([box("moof"), box("mdat"), box("moof")]), "segment")).toBe(
    "is cut short",
  );
});

test("TS that loses its sync is refused, in disguise too", async () => {
  const whole = Buffer.concat((await hls(await clip())).map(({ bytes }) => bytes));
  const damaged = Buffer.concat([whole.subarray(0, 2000), whole.subarray(2005)]);
  for (const before of ["", "GIF89a"])
    expect(mediaIn(Buffer.concat([Buffer.from(before), damaged]), "segment")).toBe("is damaged");
});

test("knows subtitles", () => {
  for (const text of ["WEBVTT", "\uFEFFWEBVTT\n\n", '<?xml version="1.0"?><tt:tt></tt:tt>'])
    expect(mediaIn(Buffer.from(text), "subtitles")).toBeInstanceOf(Buffer);
  expect(mediaIn(Buffer.from("<tt><body>"), "subtitles")).toBe("is cut short");
  expect(mediaIn(Buffer.from("<html><tt>404</tt>"), "subtitles")).toBe("is a web page");
});
