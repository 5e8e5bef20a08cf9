import * as z from "zod/mini";
import { SECOND } from "../../shared/units";
import { withoutHash } from "./links";

export const KEYS = ["Alt", "Shift", "Ctrl"] as const;
export type Key = (typeof KEYS)[number];

/** Some pages count down between the click and the request. */
const REACH_MS = 15 * SECOND;
/** The page and the network read the clock in different processes, and may round it. */
const SLACK_MS = 100;

export const clickSchema = z.object({
  at: z.number(),
  /** `menu` is the opening of the context menu. */
  by: z.enum(["user", "menu", "script"]),
  keys: z.array(z.enum(KEYS)),
  /** The link and the picture or video under the pointer. */
  links: z.array(z.string()).check(z.maxLength(2)),
  /** The link's `download` attribute. */
  saveAs: z.nullable(z.string()),
});
export type Click = z.infer<typeof clickSchema>;

export const isOn = ({ links }: Click, url: string): boolean =>
  links.some((link) => withoutHash(link) === withoutHash(url));

/** The clicks that may have led to a request at `startedAt`, the latest first. */
export const clicksBefore = <Seen extends Click>(clicks: Seen[], startedAt: number): Seen[] =>
  clicks.filter(({ at }) => at <= startedAt + SLACK_MS && at > startedAt - REACH_MS).reverse();
