import fc from "fast-check";
import { expect, test } from "vitest";
import { dispositionFileName } from "../../shared/content-disposition";
import { SEEDED, soupOf } from "../support/fuzz";

const onTheWire = (text: string) => Buffer.from(text).toString("latin1");

test.each([
  ['attachment; filename="a b.pdf"', "a b.pdf"],
  ["attachment; filename=a b.pdf; size=3", "a b.pdf"],
  ["INLINE;FileName = 'a.pdf' ;", "a.pdf"],
  ["filename=a.pdf", "a.pdf"],
  ['attachment filename="a.pdf" size=3', "a.pdf"],
  ['attachment; filename="a;b, c.pdf"', "a;b, c.pdf"],
  ['attachment; filename="the \\"best\\".pdf"', 'the "best".pdf'],
  ['attachment; filename="the "best" one.pdf"', 'the "best" one.pdf'],
  ['attachment; filename="unclosed.pdf', "unclosed.pdf"],
  ['attachment; filename="C:\\dir\\a.pdf"', "C:\\dir\\a.pdf"],
  ["attachment; filename=a.pdf, attachment; filename=b.pdf", "a.pdf"],
  ['attachment; note="; filename=no.exe"; filename=yes.pdf', "yes.pdf"],
  ["attachment; filename*=UTF-8'en'1+1%20%E2%82%AC.pdf; filename=plain.pdf", "1+1 €.pdf"],
  ["attachment; filename*=iso-8859-1''%A3.pdf", "£.pdf"],
  ["attachment; filename*=Shift_JIS''%93%FA%96%7B.pdf", "日本.pdf"],
  [`attachment; filename*="utf8''%C3%A9.pdf"`, "é.pdf"],
  ["attachment; filename*=UTF-8''; filename=plain.pdf", "plain.pdf"],
  [`attachment; filename*1*=%AC; filename*0*=UTF-8''%E2%82; filename*2="%20.pdf"`, "€%20.pdf"],
  [onTheWire('attachment; filename="звіт 表.zip"'), "звіт 表.zip"],
  [onTheWire("attachment; filename=voilà"), "voilà"],
  [onTheWire("attachment; filename=堅"), "堅"],
  ['attachment; filename="caf\xe9 \x80.pdf"', "café €.pdf"],
  ['attachment; filename="caf%C3%A9%20x.pdf"', "café x.pdf"],
  ['attachment; filename="caf%E9%20x.pdf"', "café x.pdf"],
  ['attachment; filename="100% of 50%.pdf"', "100% of 50%.pdf"],
  ['attachment; filename="top 10%deals.pdf"', "top 10%deals.pdf"],
  ['attachment; filename="=?UTF-8?B?w6k=?= =?UTF-8?Q?t=C3=A9_1.pdf?="', "été 1.pdf"],
  ["attachment; filename==?koi8-r?Q?=C4=C1.txt?=", "да.txt"],
  ["attachment", undefined],
  ['attachment; filename=""', undefined],
  ["attachment; xfilename=a.pdf", undefined],
])("%s", (header, name) => expect(dispositionFileName(header)).toBe(name));

test("reads back any name sent as RFC 8187 says", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), (stem) => {
      const name = `a${stem}.bin`;
      expect(dispositionFileName(`attachment; filename*=UTF-8''${encodeURIComponent(name)}`)).toBe(
        name,
      );
    }),
    SEEDED,
  );
});

test("gives a name or nothing, whatever it is sent", () => {
  const fragments = [
    "filename",
    "filename*=",
    "filename*0*=",
    "UTF-8''",
    "=?utf-8?b?",
    "=?x?q?",
    "?=",
    "%E2",
    ...'="\\;*% \xff',
  ];
  fc.assert(
    fc.property(soupOf(fragments), (header) => dispositionFileName(header) !== ""),
    SEEDED,
  );
  for (const fragment of [...fragments, 'a="', "a= "])
    expect(dispositionFileName(fragment.repeat(100_000))).not.toBe("");
});
