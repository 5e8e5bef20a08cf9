/** ISO 639-2/T codes of languages that manifests name by two letters. */
const CODES =
  `afr amh ara aze bel ben bod bos bul cat ces cym dan deu ell eng epo est eus fao fas fin
  fra gla gle glg guj hau heb hin hrv hun hye ibo ind isl ita jav jpn kan kat kaz khm kir kor kur lao
  lat lav lit ltz mal mar mkd mlt mon mri msa mya nep nld nno nob nor ori pan pol por pus ron rus sin
  slk slv som spa sqi srp swa swe tam tat tel tgk tgl tha tuk tur uig ukr urd uzb vie xho yid yor zho
  zul`.split(/\s+/);

/** Containers name a language by three letters, and manifests by a tag of BCP 47. */
export function containerLanguage(tag: string | undefined): string | undefined {
  const primary = /^[a-z]{2,3}(?![a-z])/.exec(tag?.toLowerCase() ?? "")?.[0];
  if (primary?.length !== 2) return primary;
  const [canonical] = Intl.getCanonicalLocales(primary);
  return CODES.find((code) => Intl.getCanonicalLocales(code)[0] === canonical);
}
