/** "1 link", "12,000 links". */
export const countOf = (count: number, noun: string, locale?: string): string =>
  `${count.toLocaleString(locale)} ${noun}${count === 1 ? "" : "s"}`;
