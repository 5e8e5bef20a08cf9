/** Where some hosts keep the file that a link's page shows. They go by shape, so that self-hosted copies work too. */
const REWRITES: [pattern: RegExp, replacement: string][] = [
  // Dropbox
  [/([?&]dl=)0(?=&|$)/, "$11"],
  // Google Drive
  [
    /^(?:\/u\/\d+)?\/file(?:\/u\/\d+)?\/d\/([\w-]+)[^?]*(?:\?(?:.*&)?(resourcekey=[^&]*))?.*/,
    "/uc?export=download&id=$1&$2",
  ],
  [/^\/open\?(?=(?:.*&)?id=)/, "/uc?export=download&"],
  // GitLab
  [/\/-\/blob\//, "/-/raw/"],
  // Hugging Face, whose /raw/ gives only a pointer to a large file
  [/^((?:\/[^/?]+){1,3}?)(?<!\/-)\/blob\//, "$1/resolve/"],
  // GitHub
  [/^((?:\/[^/?]+){2,}?)(?<!\/-)\/blob\//, "$1/raw/"],
];

/** Links on the same origin that may give the file itself, likeliest first. */
export function rewritesOf({ origin, pathname, search }: URL): string[] {
  const target = pathname + search;
  return REWRITES.filter(([pattern]) => pattern.test(target)).map(
    ([pattern, replacement]) => origin + target.replace(pattern, replacement).replace(/&$/, ""),
  );
}
