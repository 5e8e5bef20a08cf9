/** An element of the page's own markup. */
export function byId<Found extends HTMLElement>(id: string, kind: new () => Found): Found {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`The page has no ${id}.`);
  return found;
}

export const part = (id: string): HTMLElement => byId(id, HTMLElement);

/** Strings become text, never markup. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Shows a text, or hides its place when there is none. */
export function say(place: HTMLElement, text: string): void {
  if (place.textContent !== text) place.textContent = text;
  place.hidden = text === "";
}

export interface View<Item> {
  element: HTMLElement;
  update(item: Item): void;
}

/** A list whose elements last from one update to the next, and so keep the focus. */
export function listIn<Item>(
  list: HTMLElement,
  keyOf: (item: Item) => string,
  create: (item: Item) => View<Item>,
): (items: readonly Item[]) => void {
  let views = new Map<string, View<Item>>();
  return (items) => {
    const old = views;
    views = new Map();
    for (const item of items) {
      const view = old.get(keyOf(item)) ?? create(item);
      views.set(keyOf(item), view);
      view.update(item);
    }
    for (const [key, { element }] of old) if (!views.has(key)) element.remove();
    // Nothing changes place under the pointer.
    for (const { element } of views.values()) if (!element.isConnected) list.append(element);
  };
}
