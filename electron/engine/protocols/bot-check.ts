import type { Refusal } from "./protocol";

/** What only the interstitial pages of Cloudflare, AWS WAF, DataDome, Imperva, DDoS-Guard, SiteGround and Anubis hold. */
const MARKS =
  /<title>\s*(?:just a moment\.\.\.|checking your browser(?:\.\.\.|\s*<| before)|attention required! \| cloudflare|ddos-guard\s*<|making sure you(?:'|&#39;)re not a bot)|window\._cf_chl_opt|window\.gokuProps|\.captcha-delivery\.com\/|<iframe[^>]{0,200}\/_Incapsula_Resource|\/\.well-known\/sgcaptcha\/|id="anubis_challenge"/i;

export const isBotCheckPage = (html: string): boolean => MARKS.test(html);

export function botCheck(host: string): Refusal {
  const message = `${host} has a bot challenge that only a browser passes. Start the download there, and bring its “Copy as cURL” command.`;
  return { kind: "refusal", reason: "bot-check", host, problem: { code: "link-refused", message } };
}
