import { expect, test } from "vitest";
import { batchFor } from "../../shared/batch";
import { readLinks } from "../../shared/links";

const five = (link: (n: number) => string) => [1, 2, 3, 4, 5].map(link).join("\n");

test.each([
  ["https://a.test/x/part[01-02].rar?token=secret", "part[01-02].rar"],
  ["https://a.test/x/{old,new}/data.csv", "{old,new}/data.csv"],
  ["curl 'https://a.test/get?key=secret&page=[1-3]'", "get?page=[1-3]"],
  [five((n) => `https://a${n}.test/lecture_0${n}.mp4`), "lecture…"],
  [five((n) => `https://me:secret@a.test/my%20isos/${n}.iso`), "Files from a.test/my isos"],
  [five((n) => `https://a${n}.test/${n}.zip`), "1.zip and others"],
  ["https://a.test/a https://a.test/b", undefined],
  ["https://a.test/[1-2] https://a.test/b", undefined],
])("%s is named %s", (text, name) => {
  const { requests, batch } = readLinks(text);
  expect(batchFor(requests, batch)?.name).toBe(name);
});
