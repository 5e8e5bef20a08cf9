import * as z from "zod/mini";
import { folderChoiceSchema } from "./folder";
import { LINK_STARTS, PROTOCOL_NAMES, defaultPort, isSftp, isWeb, normalised } from "./schemes";
import { videoChoiceSchema } from "./video";

export const MAX_LINKS = 100_000;
export const MAX_CONNECTIONS = 64;
export const MAX_BODY_LENGTH = 1_048_576;
const MAX_URL_LENGTH = 16_384;
export const BAD_HOST = "The link's host or port is not valid.";

/** The link in `text`, or why it cannot be downloaded. */
export function parseLink(text: string): URL | string {
  if (text.length > MAX_URL_LENGTH) return `A link may have at most ${MAX_URL_LENGTH} characters.`;
  const url = URL.parse(text);
  if (!url) return `That is not a link: it must start with ${LINK_STARTS}.`;
  if (isWeb(url)) return url;
  const { protocol, hostname, pathname } = url;
  if (!defaultPort(protocol))
    return `${protocol} links are unsupported: Sluice downloads over ${PROTOCOL_NAMES}.`;
  if (!URL.canParse(`http://${hostname}`)) return BAD_HOST;
  // In FTP these would end one command and begin another (RFC 959, 5.3).
  if ((isSftp(url) ? /%00/ : /%0[0ad]/i).test(pathname))
    return "The link's path holds a line break or a NUL, which cannot be sent.";
  return normalised(url);
}

/** Whether `text` is an HTTP or HTTPS link that can be downloaded. */
export function isWebLink(text: string): boolean {
  const link = parseLink(text);
  return typeof link !== "string" && isWeb(link);
}

/** Why `text` cannot be downloaded, or undefined when it can. */
export function linkFault(text: string): string | undefined {
  const link = parseLink(text);
  return typeof link === "string" ? link : undefined;
}

const PROXY_SCHEMES = new Set(["http:", "https:", "socks5:", "socks5h:"]);

/** Reads a proxy's address; without a scheme it is an HTTP proxy. */
export function parseProxy(text: string): URL | undefined {
  const address = text.includes("://") ? text : `http://${text}`;
  const url = URL.parse(address);
  return url?.hostname && PROXY_SCHEMES.has(url.protocol) ? url : undefined;
}

export const linkSchema = z.string().check(
  z.refine((text) => linkFault(text) === undefined, {
    error: (issue) => linkFault(String(issue.input)),
  }),
);

export const webLinkSchema = linkSchema.check(
  z.refine(isWebLink, { error: "That is no web page's link." }),
);

export const proxySchema = z.string().check(
  z.refine((text) => text === "" || parseProxy(text) !== undefined, {
    error: "A proxy looks like http://host:3128 or socks5://host:1080.",
  }),
);

export const headerValueSchema = z.string().check(
  z.refine((value) => !/(?![\t\u0080-\u009f])\p{Cc}/u.test(value), {
    error: "A header's value must be one line of text.",
  }),
);

export const headerSchema = z.tuple([
  z.string().check(
    z.refine((name) => /^[\w!#$%&'*+.^`|~-]+$/.test(name), {
      error: "A header's name may hold only letters, digits and hyphens.",
    }),
  ),
  headerValueSchema,
]);
export type Header = z.infer<typeof headerSchema>;

/** Splits `Name: value`. */
export function parseHeaderLine(line: string): Header | undefined {
  const colon = line.indexOf(":");
  if (colon < 0) return undefined;
  return headerSchema.safeParse([line.slice(0, colon).trim(), line.slice(colon + 1).trim()]).data;
}

/** As Node names them, in the order of choice. Electron's OpenSSL lacks most of those after MD5. */
export const ALGORITHMS = [
  ...(["sha512", "sha384", "sha256", "sha224", "sha1", "md5"] as const),
  ...([
    "sha512-256",
    "sha3-512",
    "sha3-384",
    "sha3-256",
    "sha3-224",
    "blake2b512",
    "blake2s256",
    "ripemd160",
  ] as const),
] as const;
const algorithmSchema = z.enum(ALGORITHMS);
export type HashAlgorithm = z.infer<typeof algorithmSchema>;

export const hexDigitsOf = (algorithm: HashAlgorithm): number =>
  algorithm === "md5" ? 32 : algorithm === "sha1" ? 40 : Number(algorithm.slice(-3)) / 4;

const isHash = (algorithm: HashAlgorithm, hex: string): boolean =>
  hex.length === hexDigitsOf(algorithm) && /^[0-9a-f]+$/.test(hex);

export const checksumSchema = z.object({ algorithm: algorithmSchema, hex: z.string() }).check(
  z.refine(({ algorithm, hex }) => isHash(algorithm, hex), {
    error: "The checksum does not have the digits that its algorithm needs.",
  }),
);
export type Checksum = z.infer<typeof checksumSchema>;

/** One hash for every `length` bytes of a file. */
export const piecesSchema = z
  .object({
    algorithm: algorithmSchema,
    length: z.int().check(z.positive()),
    hashes: z.array(z.string()),
  })
  .check(
    z.refine(({ algorithm, hashes }) => hashes.every((hex) => isHash(algorithm, hex)), {
      error: "A piece hash does not have the digits that its algorithm needs.",
    }),
  );
export type Pieces = z.infer<typeof piecesSchema>;

export const connectionsSchema = z.int().check(z.gte(1), z.lte(MAX_CONNECTIONS));
/** Bytes a second; 0 is no limit. */
export const rateSchema = z.int().check(z.gte(0));
export const pathSchema = z.string().check(
  z.refine((path) => path !== "" && !path.includes("\0"), {
    error: "That is not a usable path.",
  }),
);

/** What another client's reply said of a file. Null is what it did not say. */
export const sightingSchema = z.object({
  size: z.nullable(z.int().check(z.gte(0))),
  tag: z.nullable(z.string().check(z.maxLength(1000))),
  /** Only a date that does not follow the clock. */
  modified: z.nullable(z.number()),
});
export type Sighting = z.infer<typeof sightingSchema>;

const choices = {
  /** The first reply must agree with this. Until then the download is on trial, and does not outlast a restart. */
  sighting: sightingSchema,
  /** What becomes of an ordinary web page. By default it is saved, with a notice. */
  onPage: z.enum(["ask", "save"]),
  /** Whether to go on from a stalled download's bytes. By default only where that is sure to be right. */
  takeOver: z.enum(["ask", "always", "never"]),
  /** Ends at once if the folder has the file already. */
  skipExisting: z.boolean(),
  /** Gives the file the server's date. */
  remoteTime: z.boolean(),
  /** Keeps `.netrc` out of it. */
  noNetrc: z.boolean(),
  /** An HLS or DASH manifest becomes its video. Without this, it is saved as it is. */
  video: videoChoiceSchema,
  /** An index page, or an FTP or SFTP folder, becomes its files. */
  folder: folderChoiceSchema,
  /** Of the page that a video is from, which it is named after. */
  title: z.string(),
  /** The web page that the link is from, where a fresh one can be had. */
  page: webLinkSchema,
  /** A video is saved even if some of its segments stay missing. */
  allowGaps: z.boolean(),
  /** A live stream is saved as far as it has come. */
  stopRecording: z.boolean(),
};

export const choicesSchema = z.partial(z.object(choices));
export type Choices = z.infer<typeof choicesSchema>;

const editable = {
  url: linkSchema,
  mirrors: z.array(linkSchema).check(z.maxLength(256)),
  /** The folder. It is created if need be. */
  dir: pathSchema,
  /** One file name; it is made safe, so it cannot lead out of the folder. */
  name: z.string(),
  headers: z.array(headerSchema).check(z.maxLength(256)),
  /** For the link's own origin, unless it names another that the link leads to. */
  login: z.nullable(
    z.object({ username: z.string(), password: z.string(), origin: z.optional(linkSchema) }),
  ),
  /** Makes the request a POST, which is sent once. */
  body: z.nullable(
    z.string().check(
      z.refine((body) => body.length <= MAX_BODY_LENGTH, {
        error: "The data of a POST may have at most 1 MiB.",
      }),
    ),
  ),
  /** Empty means the proxy of the settings. */
  proxy: proxySchema,
  checksum: z.nullable(checksumSchema),
  /** The size that the file must have. */
  size: z.nullable(z.int().check(z.gte(0))),
  pieces: z.nullable(piecesSchema),
  connections: z.nullable(connectionsSchema),
  speedLimit: rateSchema,
  /** Milliseconds since 1970. */
  startAt: z.nullable(z.int()),
  ...choices,
};

export const downloadEditSchema = z.partial(z.object(editable));
export type DownloadEdit = z.infer<typeof downloadEditSchema>;

export const addRequestSchema = z.object({
  ...downloadEditSchema.shape,
  url: linkSchema,
  /** Folders below `dir`, outermost first; each is made safe as a name is. */
  subfolders: z.optional(z.array(z.string())),
  /** Saves below the folders of the link's path. This, `skipExisting` and `remoteTime` default to the settings. */
  keepFolders: z.optional(z.boolean()),
  /** The name of a hash that came with the link and cannot be checked. */
  uncheckedHash: z.optional(z.string()),
  paused: z.optional(z.boolean()),
  /** Any text by which the caller will know the download again. */
  tag: z.optional(z.string()),
});
export type AddRequest = z.infer<typeof addRequestSchema>;

export const addRequestsSchema = z.array(addRequestSchema).check(z.maxLength(MAX_LINKS));

/** Makes a group of the links that are added together. */
export const batchSchema = z.object({ name: z.string().check(z.minLength(1), z.maxLength(500)) });
export type Batch = z.infer<typeof batchSchema>;

/** What goes with a download that is removed: its file, finished or not, or else only an unfinished one. */
export const removalSchema = z.object({
  deleteData: z.boolean(),
  deletePart: z.optional(z.boolean()),
});
export type Removal = z.infer<typeof removalSchema>;
