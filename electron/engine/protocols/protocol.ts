import { type Problem, SluiceError } from "../../../shared/problems";
import type { ByteRange } from "../../../shared/ranges";
import type { Checksum, Header } from "../../../shared/request";
import type { Login } from "../net/address";
import type { CancelSignal } from "../cancellation";
import type { ByteStream } from "./byte-stream";
import type { Refresh } from "./refresh";

/** What a link has learnt, kept so that a one-time link can go on after a restart. */
export interface Session {
  target: string | null;
  cookies: [url: string, cookie: string][];
  /** The page that led to the target. */
  referer?: string;
  /** What the link's POST redirected to. */
  result?: string;
}

/** An address to ask, and the page that named it. */
export interface Way {
  address: string;
  referer?: string;
}

/** Data that goes with a link's first request, and that only its user can have sent again. */
export interface Post {
  isDue(): boolean;
  /** Resolves to the data, once no crash can hide that it has been sent. */
  take(): Promise<string>;
  /** Not a byte of it has left after all. */
  putBack(): void;
  /** It has led somewhere, which must not be forgotten. */
  keep(session: Session | null): void;
}

/** A file's address, and what its user supplied to get at it. */
export interface Link {
  url: string;
  /** The link that `headers` were given for; another for a mirror. */
  home: URL;
  /** The link of the Metalink that named it, if a server's did. */
  listedBy?: string;
  headers: readonly Header[];
  /** By origin. */
  logins: Readonly<Record<string, Login>>;
  usesNetrc: boolean;
  post?: Post;
  proxy: string;
  session: Session | null;
  /** Bytes have come from the session's target, so that is asked first. */
  isResuming: boolean;
}

/** What a server says of a file. Null is what it does not say. */
export interface Facts {
  /** Where the file was reached, after any redirects. */
  url: URL;
  size: number | null;
  /** A label of this version. A strong one changes with any byte (RFC 9110, 8.8.1). */
  tag: string | null;
  isTagStrong: boolean;
  modified: number | null;
  /** The time of the reply, by the server's clock if it tells. */
  clock: number;
  type: string | null;
  /** The compressions that the bytes are said to be under, in order, parted by commas. */
  encoding: string | null;
  digest: Checksum | null;
  /** The name of a digest that was sent and cannot be checked. */
  uncheckedDigest: string | null;
  name: string | null;
  /** The server says that this is to be saved, and so is no page. */
  isAttachment: boolean;
  refresh: Refresh | null;
  mirrors: string[];
}

/** A digest that follows the bytes. It is "unchecked" if it was promised and did not come, or is of an unknown kind. */
export type LateDigest = Checksum | "unchecked" | null;

/** Bytes that have proved their place. They may be others than were asked for. */
export interface Body {
  kind: "body";
  start: number;
  /** Infinity when the length is unknown. */
  end: number;
  /** False for the whole file from a server that sent no range. */
  isRange: boolean;
  /** It answers a POST, so no other request can bring these bytes. */
  isPosted: boolean;
  facts: Facts;
  /** From sending the request to the start of the reply. */
  latencyMs: number;
  stream: ByteStream;
  /** To be asked once the stream has ended. Absent where nothing can follow the bytes. */
  lateDigest?(this: void): LateDigest;
  /** Later requests go straight to where this came from. Returns whether that has changed. */
  prefer(): boolean;
  /** This was not the file, so the next request takes another way if there is one. */
  avoid(): void;
}

export type RefusalReason =
  /** Too many connections or requests. */
  | "busy"
  /** No, without saying whether to the link, the range or one more connection. */
  | "forbidden"
  | "gone"
  | "sign-in"
  | "bot-check"
  | "range-refused"
  /** The server failed on this request, perhaps because of its range. */
  | "failed"
  | "unavailable"
  /** The link is a folder, which has no bytes. */
  | "folder"
  /** Bytes came, and nothing proves where they belong. */
  | "unplaced";

export interface Refusal<Reason = RefusalReason> {
  kind: "refusal";
  reason: Reason;
  host: string;
  problem: Problem;
  /** The server's own code, for messages. */
  detail?: string;
  /** The file's size, from a server that was asked for bytes past it. */
  size?: number | null;
}

export interface OpenRequest {
  /** May end at Infinity. Without one, the whole file is asked for in the plainest way. */
  range?: ByteRange;
  /** The version that is wanted. A protocol may tell the server, and its caller still checks. */
  expected?: Pick<Facts, "size" | "tag" | "modified">;
  /** Asks there instead, as if the link had led there. */
  via?: Way;
  /** The next request is to get another connection, and with it perhaps another node. */
  closesSocket?: boolean;
  /** How long the server may stay silent, at any stage. */
  patienceMs: number;
  signal: CancelSignal;
}

export type Patience = Pick<OpenRequest, "patienceMs" | "signal">;

/** A file or folder in a folder. A symbolic link is given as what it leads to, and left out if that is nothing. */
export interface Child {
  /** As a person reads it. */
  name: string;
  /** Its link, without a login. A folder's ends in a slash. */
  url: string;
  isFolder: boolean;
  size: number | null;
  /** The size is rounded, as in "1.2M". */
  isSizeRough?: boolean;
  modified: number | null;
  /** The date is not good to the second, or its time zone is unknown. */
  isDateRough?: boolean;
}

export interface Folder {
  kind: "folder";
  /** Its path on the server with symbolic links resolved, if the server tells. */
  realPath: string | null;
  children: Child[];
  /** Entries that could not be read, or that the protocol cannot ask for. */
  unread?: string[];
}

/** One file on a server. It reports and never judges. Trouble on the network is thrown. */
export interface RemoteFile {
  /** Where the next request will go. */
  readonly host: string;
  /** Where the latest request went on to, if that speaks another protocol. It can begin a sentence. */
  readonly detour?: string;
  readonly session: Session | null;
  /** Where the link led, hop by hop, without secrets. */
  readonly redirects: string[];
  open(request: OpenRequest): Promise<Body | Refusal>;
  /** A file's size and date, without its bytes. */
  stat(request: Patience): Promise<Pick<Facts, "size" | "modified"> | Refusal>;
  /** What the folder at the link holds; null if it is a file. A protocol without this shows folders as pages. */
  list?(request: Patience): Promise<Folder | Refusal | null>;
  /** The next request starts from the link again, to hear all that is said on the way. */
  rewind(): void;
  /** Closes the idle connections to its server. */
  hangUp(): void;
}

export interface Protocol {
  /** As `URL.protocol` has them. */
  readonly schemes: readonly string[];
  locate(link: Link): RemoteFile;
  /** Closes all idle connections. */
  reset(): void;
}

/** Ends a stream that did not keep to its label, so that none of its bytes can be believed. */
export class Mislabelled extends SluiceError {
  constructor(host: string) {
    super("bad-reply", `${host} sent other bytes than it announced.`);
  }
}

/** Takes the place of an error that only sending a POST again could get past. */
export const formSent = (cause: string): Problem => ({
  code: "form-sent",
  message: `${cause} Its form must be sent again.`,
});

export const folderFound = (): SluiceError => new SluiceError("folder", "This link is a folder.");

export function unplaced(host: string): Refusal {
  const message = `${host} does not say which part of the file it sends.`;
  return { kind: "refusal", reason: "unplaced", host, problem: { code: "bad-reply", message } };
}
