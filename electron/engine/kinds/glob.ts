const TOKEN = /\*\*\/|\*+|\[[!^]?[^/][^\]/]*\]|\{[^{}]*,[^{}]*\}|./gsu;

const tokensOf = (glob: string): string[] => glob.match(TOKEN) ?? [];

function classHolds(members: string, character: string): boolean {
  const negated = /^[!^]./su.test(members);
  const ranges = [...members.slice(negated ? 1 : 0).matchAll(/(.)(?:-(.))?/gsu)];
  const held = ranges.some(([, low = "", high = low]) => character >= low && character <= high);
  return held !== negated;
}

function takes(token: string, character: string | undefined): boolean {
  if (character === token) return true;
  if (character === undefined || character === "/") return false;
  return token === "?" || (/^\[./su.test(token) && classHolds(token.slice(1, -1), character));
}

/** From the positions in `text` that a match has reached, those that it reaches after `token`. */
function step(text: readonly string[], reached: boolean[], token: string): boolean[] {
  if (/^\{./su.test(token)) {
    const choices = token.slice(1, -1).split(",");
    const results = choices.map((choice) => run(text, reached, choice));
    return reached.map((_, at) => results.some((result) => result[at]));
  }
  if (!token.startsWith("*")) {
    return reached.map((_, at) => reached[at - 1] === true && takes(token, text[at - 1]));
  }
  let open = false;
  return reached.map((here, at) => {
    const afterSlash = text[at - 1] === "/";
    open = here || (open && !(token === "*" && afterSlash));
    return token === "**/" ? here || (open && afterSlash) : open;
  });
}

/** Follows every way of matching at once, so the time is the product of the two lengths. */
const run = (text: readonly string[], reached: boolean[], glob: string): boolean[] =>
  tokensOf(glob).reduce((positions, token) => step(text, positions, token), reached);

/**
 * `*`, `?` and `[a-z]` stay within a name, `**` crosses folders, and `{a,b}` is either. A wildcard
 * pattern without a slash matches file names at any depth. Naming a folder takes all that it holds.
 */
export function matchesGlob(path: string, glob: string): boolean {
  const whole = path.normalize();
  const pattern = glob.normalize().replace(/^\.?\//, "");
  const folder = pattern.replace(/\/$/, "");
  if (whole === pattern || whole.startsWith(`${folder}/`)) return true;
  if (!/[*?[{]/.test(pattern)) return false;

  const text = Array.from(pattern.includes("/") ? whole : whole.slice(whole.lastIndexOf("/") + 1));
  const reached = run(text, [true, ...text.map(() => false)], folder);
  return reached.some(
    (here, at) => here && (text[at] === "/" || (!text[at] && folder === pattern)),
  );
}
