import { type Attributes, walkMarkup } from "../../../../../shared/links/markup";
import { resolveLink } from "../../../../../shared/spelling";
import { type Refresh, parseRefresh } from "../../../protocols/refresh";

/** What a page offers someone who came for a file. Links are absolute. */
export interface Page {
  refresh: Refresh | null;
  /** The `refresh` is only for browsers without scripts, and so may lead anywhere. */
  isFallback?: boolean;
  title?: string;
  /** Where its "Download anyway" leads. */
  confirmation: string | undefined;
  asksForPassword: boolean;
  /** The HLS or DASH manifest that it plays. */
  manifest?: string;
}

interface Form {
  action: string;
  fields: [string, string][];
  /** All that says what it is for. */
  words: string;
  /** It is a GET with nothing to fill in. */
  isOneClick: boolean;
  hasButton: boolean;
}

const MANIFEST = /["']([^"'\s<>?]{1,2000}\.(?:m3u8|mpd)(?:\?[^"'\s<>]{0,4000})?)["']/i;

function addControl(form: Form, tag: string, attributes: Attributes): void {
  const type = attributes.get("type")?.toLowerCase() ?? (tag === "button" ? "submit" : "text");
  const [name, value = ""] = [attributes.get("name"), attributes.get("value")];
  if (type === "button" || type === "reset" || attributes.has("disabled")) return;
  if (type === "submit") form.words += ` ${value}`;
  else if (type !== "hidden") form.isOneClick = false;
  if (name && !(type === "submit" && form.hasButton)) form.fields.push([name, value]);
  form.hasButton ||= type === "submit";
}

const confirmsDownload = ({ isOneClick, words, fields }: Form): boolean =>
  isOneClick &&
  !/delete|remove|unsubscribe|(log|sign)[ _-]?out/i.test(words) &&
  (fields.some(([name]) => /^confirm/i.test(name)) || /download/i.test(words));

export function readPage(html: string, address: string): Page {
  const forms: Form[] = [];
  let form: Form | undefined;
  let isInButton = false;
  let isInTitle = false;
  let isInNoscript = false;
  let base: string | undefined;
  let anchor: string | undefined;
  const page: Page = { refresh: null, confirmation: undefined, asksForPassword: false };
  walkMarkup(html, false, {
    open(tag, attributes) {
      const href = attributes.get("href");
      if (tag === "base") base ??= href;
      if (tag === "a" && /[?&]confirm=/.test(href ?? "") && /download/i.test(href ?? ""))
        anchor ??= href;
      if (
        tag === "meta" &&
        attributes.get("http-equiv")?.toLowerCase() === "refresh" &&
        !page.refresh
      )
        Object.assign(page, {
          refresh: parseRefresh(attributes.get("content")),
          isFallback: isInNoscript,
        });
      if (tag === "input" && attributes.get("type")?.toLowerCase() === "password")
        page.asksForPassword = true;
      if (form && /^(input|button|select|textarea)$/.test(tag)) addControl(form, tag, attributes);
      isInTitle = tag === "title";
      isInNoscript ||= tag === "noscript";
      isInButton ||= tag === "button";
      if (tag !== "form") return;
      const action = attributes.get("action") ?? "";
      const isOneClick = /^(get)?$/i.test(attributes.get("method") ?? "");
      form = {
        action,
        fields: [],
        words: `${action} ${attributes.get("id")}`,
        isOneClick,
        hasButton: false,
      };
      forms.push(form);
    },
    close(tag) {
      isInTitle = false;
      if (tag === "noscript") isInNoscript = false;
      if (tag === "form") form = undefined;
      if (tag === "button") isInButton = false;
    },
    text(text) {
      if (isInTitle) page.title ??= text.replace(/\s+/g, " ").trim().slice(0, 300);
      if (form && isInButton) form.words += ` ${text}`;
    },
  });
  const resolve = (reference: string): string | undefined =>
    reference ? resolveLink(reference, resolveLink(base ?? "", address)) : address;
  // A page with several such buttons offers a choice, which is its reader's to make.
  const [only, another] = forms.filter(confirmsDownload);
  if (only && !another) {
    // A GET replaces the action's own query (HTML, 4.10.21.3).
    const query = new URLSearchParams(only.fields).toString();
    const action = resolve(only.action);
    page.confirmation = action && query ? `${action.replace(/[?#].*/, "")}?${query}` : action;
  } else if (anchor) page.confirmation = resolve(anchor);
  // Players get theirs from an attribute, or from JSON in a script.
  const played = MANIFEST.exec(html)?.[1]
    ?.replaceAll("\\/", "/")
    .replace(/&amp;|\\u0026/g, "&");
  page.manifest = played && resolve(played);
  page.refresh &&= { ...page.refresh, reference: resolve(page.refresh.reference) ?? "" };
  return page;
}

const SIGN_IN =
  /(?:^|[/._-])(?:log[_-]?[io]n|sign[_-]?in|servicelogin|sso|saml2?|auth(?:orize|enticate)?|sessions?\/new|openid-connect)(?:$|[/._;-])/i;

/** Whether a request for `asked` was sent off to sign in. Some such pages build their form by script. */
export function isSignInDetour(asked: URL, reached: URL, page: Page): boolean {
  const place = ({ pathname }: URL): string => pathname.replace(/\/(?:index\.\w+)?$/, "");
  const isSignIn = ({ hostname, pathname }: URL): boolean => SIGN_IN.test(hostname + pathname);
  if (isSignIn(reached) && !isSignIn(asked)) return true;
  // A site's front page often has a box to sign in, and is what was asked for all the same.
  const isFront = place(asked) === "" && asked.search === "";
  const hasMoved = place(asked) !== place(reached) || asked.search !== reached.search;
  return isSignInPage(page) && hasMoved && !isFront;
}

export const isSignInPage = ({ asksForPassword, title = "" }: Page): boolean =>
  asksForPassword || /^(?:sign|log) ?[io]n\b/i.test(title);
