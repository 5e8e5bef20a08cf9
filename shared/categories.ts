import * as z from "zod/mini";

export const categorySchema = z.object({
  name: z.string().check(z.minLength(1), z.maxLength(60)),
  /** Lower case, without the dot. */
  extensions: z.array(z.string()),
  /** Absolute, or below the download folder; empty means the download folder itself. */
  folder: z.string(),
});
export type Category = z.infer<typeof categorySchema>;

const category = (name: string, extensions: string): Category => ({
  name,
  extensions: extensions.split(" "),
  folder: name,
});

export const DEFAULT_CATEGORIES: Category[] = [
  category("Video", "mp4 m4v mkv webm mov avi wmv flv mpg mpeg ts ogv"),
  category("Audio", "mp3 m4a m4b aac flac wav ogg oga opus wma aiff"),
  category("Archives", "zip rar 7z tar gz tgz bz2 xz zst iso img"),
  category("Documents", "pdf epub mobi doc docx odt xls xlsx ods ppt pptx odp csv txt rtf"),
  category("Images", "jpg jpeg png gif webp avif heic svg tif tiff bmp psd"),
  category("Programs", "exe msi msix dmg pkg deb rpm appimage apk jar flatpak snap"),
];

/** What follows the last dot, in lower case; empty when there is none. */
export function extensionOf(name: string): string {
  const dot = name.lastIndexOf(".");
  return dot > 0 ? name.slice(dot + 1).toLowerCase() : "";
}

export function categoryOf(name: string, categories: readonly Category[]): Category | undefined {
  const extension = extensionOf(name);
  return categories.find(({ extensions }) => extensions.includes(extension));
}
