import type { Checksum } from "../../../../shared/request";
import type { ByteStream } from "../byte-stream";
import type { Way } from "../protocol";

export type Head = Pick<Reply, "header" | "headers" | "url">;

/** What a redirect said of the file behind it. */
export interface Offer {
  digest: Checksum;
  mirrors: string[];
}

/** A reply whose head has arrived. */
export class Reply {
  /** It is the first that its socket has carried. */
  isOnNewSocket = false;
  offer: Offer | undefined;
  /** `url` as it was spelt, and the page that led there. */
  way: Way | undefined;
  /** It answers a POST, so it cannot be had again. */
  isPosted = false;
  signedInWith: "login" | "header" | undefined;
  /** The lines that followed the body, once that has ended (RFC 9112, 7.1.2). */
  trailers = "";

  constructor(
    readonly url: URL,
    readonly status: number,
    private readonly fields: Record<string, string | string[] | undefined>,
    readonly latencyMs: number,
    readonly stream: ByteStream,
  ) {}

  headers(name: string): string[] {
    const value = this.fields[name] ?? [];
    return typeof value === "string" ? [value] : value;
  }

  trailer(name: string): string[] {
    return this.trailers
      .split("\n")
      .filter((line) => line.toLowerCase().startsWith(`${name}:`))
      .map((line) => line.slice(name.length + 1));
  }

  header(name: string): string | undefined {
    return this.headers(name)[0]?.trim();
  }
}
