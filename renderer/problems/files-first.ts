import { extensionOf } from "../../shared/categories";
import type { PageLink } from "../../shared/model";

const PAGE_EXTENSION = /^(?:[sx]?html?|php\d?|aspx?|jsp|cgi|cfm|)$/;

const looksLikePage = ({ name }: PageLink): boolean => PAGE_EXTENSION.test(extensionOf(name));

/** Links to files, then links to other pages, each in the page's own order. */
export const filesFirst = (links: readonly PageLink[]): PageLink[] => [
  ...links.filter((link) => !looksLikePage(link)),
  ...links.filter(looksLikePage),
];
