import { Tokenizer } from "htmlparser2";

export type Attributes = ReadonlyMap<string, string>;

/** Names arrive in lower case, and tags without their namespace prefix. */
export interface MarkupHandler {
  open(tag: string, attributes: Attributes): void;
  close(tag: string): void;
  /** All the text between two tags, with character references decoded. */
  text(text: string): void;
  comment?(text: string): void;
}

const ignore = (): void => {};

/**
 * Reports the tags of HTML or XML as they come. It keeps no tree, so nesting costs nothing, and it
 * knows no entities but the standard ones, so a document can neither grow nor name other files.
 */
export function walkMarkup(source: string, xmlMode: boolean, handler: MarkupHandler): void {
  let tag = "";
  let attributes = new Map<string, string>();
  let attribute = "";
  let value = "";
  let text = "";
  const tagName = (start: number, end: number): string => {
    const name = source.slice(start, end).toLowerCase();
    return name.slice(name.indexOf(":") + 1);
  };
  const flush = (): void => {
    if (text.trim()) handler.text(text);
    text = "";
  };
  const tokenizer = new Tokenizer(
    { xmlMode },
    {
      ontext: (start, end) => (text += source.slice(start, end)),
      ontextentity: (code) => (text += String.fromCodePoint(code)),
      oncdata: (start, end, offset) => (text += source.slice(start, end - offset)),
      onopentagname(start, end) {
        flush();
        tag = tagName(start, end);
        attributes = new Map();
      },
      onattribname: (start, end) => (attribute = source.slice(start, end).toLowerCase()),
      onattribdata: (start, end) => (value += source.slice(start, end)),
      onattribentity: (code) => (value += String.fromCodePoint(code)),
      onattribend() {
        if (!attributes.has(attribute)) attributes.set(attribute, value.trim());
        value = "";
      },
      onopentagend: () => handler.open(tag, attributes),
      onselfclosingtag() {
        handler.open(tag, attributes);
        handler.close(tag);
      },
      onclosetag(start, end) {
        flush();
        handler.close(tagName(start, end));
      },
      oncomment: (start, end, offset) => handler.comment?.(source.slice(start, end - offset)),
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
      onend: flush,
    },
  );
  tokenizer.write(source);
  tokenizer.end();
}
